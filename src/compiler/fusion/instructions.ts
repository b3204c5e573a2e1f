/** What a formula's functions are made of, between its plan and their trees. */
import type { Action } from "./plan.js";
import type { BufferCell, Term } from "./terms.js";

/** A `load` gives a term a name in its function. So does `compute`, which comes once for each term. */
export type Instruction = Action | { kind: "compute"; term: Term } | { kind: "load"; term: Term; cell: BufferCell };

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
    default:
      return [];
  }
}

export function countUses(instructions: Instruction[]): Map<Term, number> {
  const uses = new Map<Term, number>();
  for (const term of instructions.flatMap(termsUsedBy)) uses.set(term, (uses.get(term) ?? 0) + 1);
  return uses;
}

/** No expression nests deeper than this, since parsers and `defer` recurse into it. */
export const DEEPEST = 40;
