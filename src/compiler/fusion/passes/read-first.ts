import { type Instruction, termsUsedBy } from "../instructions.js";
import type { BufferCell, Term } from "../terms.js";

/** An output may be any input of its size. So before one of its entries is written, those inputs' same entry is read. */
export function readFirst(instructions: Instruction[]): Instruction[] {
  const keyOf = ({ buffer, index }: BufferCell): string => `${buffer.size} ${index}`;
  const readers = new Map<string, Map<Term, number>>();
  for (const [at, instruction] of instructions.entries()) {
    for (const term of termsUsedBy(instruction)) {
      if (term.kind !== "entry" || term.cell.buffer.input === undefined) continue;
      readers.set(keyOf(term.cell), (readers.get(keyOf(term.cell)) ?? new Map()).set(term, at));
    }
  }
  return instructions.flatMap((instruction, at) => {
    if (instruction.kind !== "store" || instruction.cell.buffer.output === undefined) return instruction;
    const unread = [...(readers.get(keyOf(instruction.cell)) ?? [])].filter(([, lastUse]) => lastUse > at);
    readers.delete(keyOf(instruction.cell));
    return [...unread.map(([term]): Instruction => ({ kind: "compute", term })), instruction];
  });
}
