/** Puts a plan in order, drops what nothing needs, and cuts it into functions that an engine will optimise. */
import { canRefuse } from "../routines.js";
import type { Fusion } from "../targets.js";
import type { Action, Plan, Store } from "./plan.js";
import type { Buffer, BufferCell, Term } from "./terms.js";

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

function termsMadeBy(instruction: Instruction): Term[] {
  if (instruction.kind === "compute") return [instruction.term];
  return instruction.kind === "check" ? (instruction.redo?.results.map(({ term }) => term) ?? []) : [];
}

/** In the order in which they were made, but each result is stored as soon as it is known, which frees its register. */
function inOrder({ terms, actions }: Plan, deliveries: Store[]): Instruction[] {
  const timed: [time: number, instruction: Instruction][] = terms.all.flatMap((term) =>
    term.kind === "apply" ? [[term.id, { kind: "compute", term }]] : [],
  );
  let settled = 0;
  for (const { after, action } of actions) {
    timed.push([action.kind === "store" && action.term.kind === "apply" ? action.term.id : after - 0.5, action]);
    settled = after - 0.5;
  }
  // The user's arrays are written only after the last step that can refuse, or that reads a whole input.
  for (const store of deliveries) timed.push([Math.max(settled, store.term.id), store]);
  return timed.sort(([x], [y]) => x - y).map(([, instruction]) => instruction);
}

/** A step that can refuse stays even if zeros make its result needless, so that refusal depends on no folding. */
function needed(instructions: Instruction[], results: Buffer[]): Instruction[] {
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

/** Parsers, and `onDemand`, recurse into an expression. */
export const DEEPEST = 40;

/** Puts off a term until its first use, so that it need not wait in memory. */
function onDemand(instructions: Instruction[], { putOff }: Fusion): Instruction[] {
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

/** An output may be any input of its size. So before one of its entries is written, those inputs' same entry is read. */
function readingFirst(instructions: Instruction[]): Instruction[] {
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

/**
 * Holds at most `registers` values by name, and when it must, forgets the one whose next use is furthest off. A value
 * that is wanted again, there or in a later function, is stored where it was made.
 */
function inParts(instructions: Instruction[], { registers, longestPart, breaksAfterChecks }: Fusion): Instruction[][] {
  const uses = instructions.map((each) => [...new Set(termsUsedBy(each))].filter(({ kind }) => kind !== "constant"));
  /** The last first. */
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
  let length = 0;
  for (const [at, instruction] of instructions.entries()) {
    if (length >= longestPart || (breaksAfterChecks && instructions[at - 1]?.kind === "check")) {
      parts.push([]);
      held.clear();
      length = 0;
    }
    const loads = uses[at].filter((term) => !held.has(term));
    const run: Instruction[] = [
      ...loads.map((term): Instruction => ({ kind: "load", term, cell: homeOf(term) })),
      instruction,
    ];
    parts[parts.length - 1].push(run);
    length += instruction.kind === "check" ? 2 * uses[at].length : run.length;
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

/** `results` are the buffers that must hold their entries at the end, and `deliveries` the stores to the user's arrays. */
export function schedule(plan: Plan, results: Buffer[], deliveries: Store[] = []): Instruction[][] {
  const wanted = [...results, ...deliveries.map(({ cell }) => cell.buffer)];
  return inParts(
    readingFirst(onDemand(needed(inOrder(plan, deliveries), wanted), plan.target.fusion)),
    plan.target.fusion,
  );
}
