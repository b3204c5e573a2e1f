import { canRefuse } from "../../routines.js";
import { type Instruction, termsUsedBy } from "../instructions.js";
import type { Buffer, Term } from "../terms.js";

/** Drops what no result needs. A step that can refuse always stays, or a known zero could hide its refusal. */
export function prune(instructions: Instruction[], results: Buffer[]): Instruction[] {
  const [terms, buffers] = [new Set<Term>(), new Set(results)];
  const isNeeded = (each: Instruction): boolean => {
    if (each.kind === "compute") return terms.has(each.term);
    if (each.kind === "store") return buffers.has(each.cell.buffer);
    return each.kind !== "call" || canRefuse(each.routine.operation) || buffers.has(each.buffers[0]);
  };
  const kept = [...instructions].reverse().filter((each) => {
    if (!isNeeded(each)) return false;
    if (each.kind === "call") for (const buffer of each.buffers) buffers.add(buffer);
    if (each.kind === "check" && each.redo) each.redo.results = each.redo.results.filter(({ term }) => terms.has(term));
    for (const term of termsUsedBy(each)) {
      terms.add(term);
      if (term.kind === "entry") buffers.add(term.cell.buffer);
    }
    return true;
  });
  return kept.reverse();
}
