import type { Fusion } from "../../targets.js";
import { allOf, type Instruction, termsMadeBy, termsUsedBy } from "../instructions.js";
import type { BufferCell, Term } from "../terms.js";

const cyclesOf = (term: Term): number =>
  term.kind === "apply" && ["divideElements", "sqrt"].includes(term.operator) ? 14 : 3;

/**
 * Cuts the instructions into functions. Each holds at most `registers` values by name, and when it must, forgets the one
 * whose next use is furthest off. A value that is wanted again later is stored where it was made, and loaded then.
 */
export function split(instructions: Instruction[], { registers, longestPart, longestWait }: Fusion): Instruction[][] {
  // A copy of a list has no spare room, of which `filter` leaves more than most of these hold.
  const uses = instructions.map((each) =>
    [...new Set(termsUsedBy(each))].filter(({ kind }) => kind !== "constant").slice(),
  );
  /** Where each term is still to be used, the nearest use last. */
  const usedAt = new Map<Term, number[]>();
  for (let at = uses.length - 1; at >= 0; at--) {
    for (const term of uses[at]) usedAt.get(term)?.push(at) ?? usedAt.set(term, [at]);
  }
  const nextUse = (term: Term): number => usedAt.get(term)?.at(-1) ?? Number.POSITIVE_INFINITY;

  const parts: Instruction[][][] = [[]];
  const [held, homes, makers] = [new Set<Term>(), new Map<Term, BufferCell>(), new Map<Term, Instruction[]>()];
  const homeOf = (term: Term): BufferCell => {
    const maker = makers.get(term);
    if (term.kind === "entry" && maker === undefined) return term.cell;
    const cell = homes.get(term) ?? { buffer: { size: 1 }, index: 0 };
    if (!homes.has(term)) maker?.push({ kind: "store", term, cell });
    homes.set(term, cell);
    return cell;
  };
  /** How long after its function's start each term is ready. */
  const waits = new Map<Term, number>();
  let length = 0;
  for (const [at, instruction] of instructions.entries()) {
    const wait = (): number => uses[at].reduce((longest, term) => Math.max(longest, waits.get(term) ?? 0), 0);
    if (length >= longestPart || (instruction.kind === "compute" && wait() > longestWait)) {
      parts.push([]);
      held.clear();
      waits.clear();
      length = 0;
    }
    if (instruction.kind === "compute") waits.set(instruction.term, wait() + cyclesOf(instruction.term));
    const loads = uses[at].filter((term) => !held.has(term));
    const run = loads.map((term): Instruction => ({ kind: "load", term, cell: homeOf(term) })).concat(instruction);
    parts[parts.length - 1].push(run);
    length += instruction.kind === "check" ? 2 * uses[at].length : allOf(run).length;
    if (instruction.kind === "fork") length += 2 * instruction.results.length;
    for (const term of termsMadeBy(instruction)) makers.set(term, run);
    if (instruction.kind === "store" && instruction.cell.buffer.output === undefined && !homes.has(instruction.term)) {
      homes.set(instruction.term, instruction.cell);
    }

    for (const term of uses[at]) usedAt.get(term)?.pop();
    for (const term of [...uses[at], ...termsMadeBy(instruction)]) {
      if (nextUse(term) === Number.POSITIVE_INFINITY) held.delete(term);
      else held.add(term);
    }
    if (instruction.kind === "call") held.clear();
    while (held.size > registers) held.delete([...held].reduce((x, y) => (nextUse(y) > nextUse(x) ? y : x)));
  }
  return parts.map((runs) => runs.flat());
}
