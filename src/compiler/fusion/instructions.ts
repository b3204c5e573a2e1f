/** What a formula's functions are made of, between its plan and their trees. */
import type { Action } from "./memory.js";
import type { BufferCell, Term } from "./terms.js";

/** An `if`. Each side computes its `body`, and gives the results its `values`. The first is for a test that holds. */
export interface Fork {
  kind: "fork";
  test: Term;
  results: Term[];
  sides: Side[];
}

interface Side {
  body: Instruction[];
  values: Term[];
}

/** A `load` gives a term a name in its function. So does `compute`, which comes once for each term. */
export type Instruction =
  Action | Fork | { kind: "compute"; term: Term } | { kind: "load"; term: Term; cell: BufferCell };

export function termsMadeBy(instruction: Instruction): Term[] {
  if (instruction.kind === "compute") return [instruction.term];
  if (instruction.kind === "fork") return instruction.results;
  return instruction.kind === "check" ? (instruction.redo?.results.map(({ term }) => term) ?? []) : [];
}

/** Once for each use. Of a fork, those that are made outside it. */
export function termsUsedBy(instruction: Instruction): Term[] {
  switch (instruction.kind) {
    case "compute":
      return instruction.term.kind === "apply" ? instruction.term.operands : [instruction.term];
    case "store":
      return [instruction.term];
    case "check": {
      const { tests, redo } = instruction;
      const kept = redo ? [...redo.stores.map(({ term }) => term), ...redo.results.map(({ fast }) => fast)] : [];
      return [...tests.flatMap(({ terms }) => terms), ...kept];
    }
    case "fork":
      return [
        instruction.test,
        ...instruction.sides.flatMap(({ body, values }) => {
          const own = new Set(body.flatMap(termsMadeBy));
          return [...body.flatMap(termsUsedBy), ...values].filter((term) => !own.has(term));
        }),
      ];
    default:
      return [];
  }
}

/** With those within its forks. */
export const allOf = (instructions: Instruction[]): Instruction[] =>
  instructions.flatMap((each) =>
    each.kind === "fork" ? [each, ...allOf(each.sides.flatMap(({ body }) => body))] : each,
  );

export function countUses(instructions: Instruction[]): Map<Term, number> {
  const uses = new Map<Term, number>();
  const ownUses = (each: Instruction): Term[] =>
    each.kind === "fork" ? [each.test, ...each.sides.flatMap(({ values }) => values)] : termsUsedBy(each);
  for (const term of allOf(instructions).flatMap(ownUses)) uses.set(term, (uses.get(term) ?? 0) + 1);
  return uses;
}

/** No expression nests deeper than this, since parsers and `defer` recurse into it. */
export const DEEPEST = 40;
