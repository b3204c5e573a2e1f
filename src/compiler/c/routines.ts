/** The routines that a formula calls, as C functions. `out` is none of their inputs. */
import { type Attempt, attemptsAt, isUnrolledLdl } from "../attempts.js";
import { argumentsOf, bytesOf, decomposes, lengthsOf, plainNameOf, type Routine, shapesOf } from "../routines.js";
import { C_LANES, C_PLAIN, cRowTarget, type Target } from "../targets.js";
import { usesWork } from "../tree.js";
import { onLanes, onNumbers, onRows } from "./dialects.js";
import { type Dialect, linesInC } from "./function.js";
import { block, type Unit, VECTOR_BYTES } from "./unit.js";

const NARROWEST = VECTOR_BYTES[2];

function parametersOf(routine: Routine, { entry, vectors }: Dialect): string[] {
  const restrict = vectors ? "__restrict " : "";
  return argumentsOf(routine).map((name, at) =>
    at < shapesOf(routine).length ? `${at > 0 ? "const " : ""}${entry} *${restrict}${name}` : `${entry} ${name}`,
  );
}

/** Declares an array on the stack. One that holds vectors starts on a cache line. */
export const arrayOf = ({ entry, lanes, vectors }: Dialect, name: string, length: number): string =>
  `${entry} ${name}[${length}${lanes ? ` * ${lanes}` : ""}]${vectors ? " __attribute__((aligned(64)))" : ""};`;

/** Room for two of its matrices with their rows padded to whole values, and a value more for each row. */
function workFor(routine: Routine, { tree }: Attempt, dialect: Dialect, { width }: Target): string[] {
  const side = Math.max(...routine.dims);
  return usesWork(tree) ? [arrayOf(dialect, "work", side * width * (2 * Math.ceil(side / width) + 1))] : [];
}

/** Each attempt returns as soon as it is unsure, with what the next gives. `last` follows them all. */
function inTurn(unit: Unit, routine: Routine, target: Target, dialect: Dialect, last: () => string): string {
  const tag = `${plainNameOf(routine)}_${target.vectorBytes}`;
  const attempts = (): Attempt[] => attemptsAt(routine, target, tag, true);
  const define = (name: string): string =>
    unit.inline(name, target.vectorBytes, "int", parametersOf(routine, dialect), () => {
      const attempt = attempts().filter((each) => each.name === name)[0];
      const otherwise = (): string =>
        attempt.next ? `${define(attempt.next)}(${argumentsOf(routine).join(", ")})` : last();
      const require = (test: string): string =>
        `if (!${dialect.vectors?.("all") ?? ""}(${test})) return ${otherwise()};`;
      return [
        ...workFor(routine, attempt, dialect, target),
        ...linesInC(attempt.tree, dialect, { require }),
        "return 1;",
      ];
    });
  return define(tag);
}

/** In f64 on single numbers. `careful` is the call that has the last word. */
export const plainRoutine = (unit: Unit, routine: Routine, careful: (arrays: string[]) => string): string =>
  inTurn(unit, routine, C_PLAIN, onNumbers(unit, routine.precision, "f64"), () => careful(argumentsOf(routine)));

/** How many neighbouring entries a routine can work on at once. */
export function usefulLanes(routine: Routine): number {
  const { operation, dims } = routine;
  const [[rows, cols]] = shapesOf(routine);
  if (decomposes(operation) || operation === "cholesky" || (operation === "invertSpd" && isUnrolledLdl(rows))) return 1;
  if (dims.length === 3) return cols === 1 ? rows : cols;
  return /^(invert|solve)/.test(operation) ? cols : rows * cols;
}

/** On one matrix, in the narrowest vectors that hold its rows. It gives 0 where it is unsure. */
export function rowsRoutine(unit: Unit, routine: Routine): string {
  const { precision } = routine;
  const enough = Math.max(NARROWEST, 2 ** Math.ceil(Math.log2(usefulLanes(routine) * bytesOf(precision))));
  return unit.define(`${plainNameOf(routine)}_rows`, NARROWEST, (id) =>
    unit.byWidth((widest) => {
      const bytes = Math.min(widest, enough);
      return `#define ${id} ${inTurn(unit, routine, cRowTarget(precision, bytes), onRows(unit, precision, bytes), () => "0")}`;
    }),
  );
}

/** On a block. It gives the mask of the lanes that it is sure of. */
export function lanesRoutine(unit: Unit, routine: Routine): string {
  const dialect = onLanes(unit, routine.precision);
  const { type, vectors, lanes } = dialect;
  const tag = `${plainNameOf(routine)}_lanes`;
  const define = (name: string): string =>
    unit.inline(name, NARROWEST, type, parametersOf(routine, dialect), () => {
      const attempt = attemptsAt(routine, C_LANES, tag, true).filter((each) => each.name === name)[0];
      const [length] = lengthsOf(routine);
      const retry = (next: string): string =>
        block(`if (!${vectors("all")}(sure))`, [
          arrayOf(dialect, "other", length),
          `const ${type} also = ${define(next)}(${["other", ...argumentsOf(routine).slice(1)].join(", ")});`,
          `for (int at = 0; at < ${length} * ${lanes}; at += ${lanes})`,
          `  ${vectors("store")}(out + at, ${vectors("select")}(sure, ${vectors("load")}(out + at), ${vectors("load")}(other + at)));`,
          `sure = ${vectors("either")}(sure, also);`,
        ]);
      return [
        alignedStack(dialect),
        `${type} sure = ${everyLane(dialect)};`,
        ...workFor(routine, attempt, dialect, C_LANES),
        ...linesInC(attempt.tree, dialect, { require: (mask) => narrowing(dialect, mask) }),
        ...(attempt.next ? [retry(attempt.next)] : []),
        "return sure;",
      ];
    });
  return define(tag);
}

/** Unless a vector lies on its stack already, Clang spills the others across cache lines, which halves its speed. */
export const alignedStack = ({ type }: Dialect): string => `{ ${type} anchor; __asm__ volatile("" : "=m"(anchor)); }`;

export const everyLane = ({ apply, constant }: Dialect): string => apply("not", [constant(0)]);

/** Clears the lanes of `sure` that are clear in the mask. */
export const narrowing = ({ apply }: Dialect, mask: string): string => `sure = ${apply("both", ["sure", mask])};`;
