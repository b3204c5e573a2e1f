/** One item in standard C, computed as JavaScript computes it. It has the last word wherever vector code is unsure. */
import { onNumbers } from "../../compiler/c/dialects.js";
import { linesInC } from "../../compiler/c/function.js";
import { arrayOf, plainRoutine } from "../../compiler/c/routines.js";
import { scalarFunction } from "../../compiler/c/scalars.js";
import { block, branches, typeOf, type Unit } from "../../compiler/c/unit.js";
import { OnArrays } from "../../compiler/fusion/on-arrays.js";
import { Plan } from "../../compiler/fusion/plan.js";
import { areTooMany, eliminates, isLeftToLoops } from "../../compiler/fusion/work.js";
import { canRefuse, decomposes, isBare, type Precision, type Routine } from "../../compiler/routines.js";
import { C_PLAIN } from "../../compiler/targets.js";
import type { Call } from "../../compiler/tree.js";
import { CAREFUL_IN_C } from "../../kernel/generated/careful-c.js";
import type { Graph } from "../../language/graph.js";
import { type CArray, cArraysOf, entriesIn, inputsOf, listed, outputsOf, pointerTo } from "./arrays.js";

/** What the careful loops need that is not translated from them. */
const HELPERS: Record<string, [result: string, parameters: string, ...body: string[]]> = {
  shift: ["void", "double *entries, int at, int exponent", "entries[at] = ldexp(entries[at], exponent);"],
  exponentAt: ["int", "const double *entries, int at", "return entries[at] == 0 ? -100000 : ilogb(entries[at]);"],
  fill: [
    "double *",
    "double *entries, double value, int from, int to",
    "for (int at = from; at < to; at++) entries[at] = value;",
    "return entries;",
  ],
};

function carefulName(unit: Unit, name: string): string | undefined {
  if (name === "mul" || name === "min" || name === "max")
    return scalarFunction(unit, "f64", name === "mul" ? "multiplyElements" : name);
  if (name in CAREFUL_IN_C)
    return unit.define(`careful_${name}`, 0, (id) => CAREFUL_IN_C[name](id, (other) => `${carefulName(unit, other)}`));
  const [result, parameters, ...body] = HELPERS[name];
  return unit.inline(name, 0, result, [parameters], () => body);
}

function carefulCall(unit: Unit, routine: Routine, arrays: string[]): string {
  const bare = decomposes(routine.operation) ? [Number(isBare(routine))] : [];
  return `(${carefulName(unit, routine.operation)}(${[routine.precision.slice(1), ...routine.dims, ...arrays, ...bare].join(", ")}) != 0)`;
}

/** The statement for a call whose result says whether it gave an answer. */
export function answering({ verdict }: Call, call: string, mayFail: boolean): string {
  if (verdict) return `kept[${verdict.offset}] = ${call};`;
  return mayFail ? `if (!${call}) return 0;` : `(void)${call};`;
}

/** What stands before a function that is seldom called, and would only burden its callers. */
export const apart = (unit: Unit): string =>
  unit.define("APART", 0, (id) =>
    branches([
      ["defined(__GNUC__)", `#define ${id} static __attribute__((noinline, unused))`],
      ["", `#define ${id} static inline`],
    ]),
  );

/** Takes a pointer to each output and input, and gives 1, or 0 for a refusal. */
export function plainFunction(unit: Unit, graph: Graph, precision: Precision): string {
  const [arrays, dialect] = [cArraysOf(graph), onNumbers(unit, precision, "f64")];
  const scheduled = new OnArrays(new Plan(graph, precision, C_PLAIN), []);
  const inLoops = areTooMany(scheduled.plan.routines);
  const call = (node: Call, addresses: string[]): string => {
    const { routine, careful, parameters } = node;
    const last = (given: string[]): string => carefulCall(unit, routine, given);
    const text =
      careful || isLeftToLoops(routine) || (inLoops && eliminates(routine))
        ? last(addresses)
        : `${plainRoutine(unit, routine, last)}(${[...addresses, ...parameters.map(dialect.constant)].join(", ")})`;
    return answering(node, text, canRefuse(routine.operation));
  };
  const parameters = ["double *kept", ...arrays.map((each) => pointerTo(each, "double"))];
  const parts = scheduled
    .trees()
    .map((tree, at) =>
      unit.inline(`plain${at}`, 0, "int", parameters, () => [
        ...linesInC(tree, dialect, { require: (test) => `if (!${test}) return 0;`, call }),
        "return 1;",
      ]),
    );

  const isWidened = precision === "f32";
  const copy = (to: string, from: string, { size }: CArray): string =>
    `for (int at = 0; at < ${size}; at++) ${to} = ${from};`;
  const wide = ({ start }: CArray): string => `wide[${start} + at]`;
  const body = [
    arrayOf(dialect, "kept", scheduled.layout.size || 1),
    ...(isWidened
      ? [
          arrayOf(dialect, "wide", entriesIn(arrays)),
          ...inputsOf(arrays).map((each) => copy(wide(each), `${each.name}[at]`, each)),
        ]
      : []),
    ...parts.map(
      (part) =>
        `if (!${part}(kept, ${listed(arrays, ({ name, start }) => (isWidened ? `wide + ${start}` : name))})) return 0;`,
    ),
    ...(isWidened ? outputsOf(arrays).map((each) => copy(`${each.name}[at]`, `(float)${wide(each)}`, each)) : []),
    "return 1;",
  ];
  return unit.define("plain", 0, (id) =>
    block(`${apart(unit)} int ${id}(${listed(arrays, (each) => pointerTo(each, typeOf(precision)))})`, body),
  );
}
