import type { Fusion } from "../../targets.js";
import { countUses, DEEPEST, type Instruction, termsUsedBy } from "../instructions.js";
import type { Term } from "../terms.js";

/** Puts off a term until its first use, so that it need not wait in memory. */
export function defer(instructions: Instruction[], { putOff }: Fusion): Instruction[] {
  const uses = countUses(instructions);
  const waiting = new Map<Term, number>();
  const ordered: Instruction[] = [];
  const emit = (instruction: Instruction): void => {
    for (const term of termsUsedBy(instruction)) if (waiting.delete(term)) emit({ kind: "compute", term });
    ordered.push(instruction);
  };
  for (const each of instructions) {
    const depth = 1 + Math.max(0, ...termsUsedBy(each).map((term) => waiting.get(term) ?? 0));
    if (each.kind === "compute" && (uses.get(each.term) ?? 0) <= putOff && depth < DEEPEST)
      waiting.set(each.term, depth);
    else emit(each);
  }
  return ordered;
}
