/** What a plan does besides arithmetic: its stores, calls and checks, in order, and which terms lie in which buffer. */
import type { Routine } from "../routines.js";
import type { Buffer, BufferCell, Term, Terms } from "./terms.js";
import type { Test } from "./unfold.js";

export interface Store {
  kind: "store";
  term: Term;
  cell: BufferCell;
}

export interface RoutineCall {
  kind: "call";
  routine: Routine;
  /** `out` first. */
  buffers: Buffer[];
  parameters: number[];
  /** In a branch, a refusal is only noted here. */
  verdict?: Buffer;
}

/** An unfolded elimination's tests. Where one fails, JavaScript does that step again with care; WebAssembly gives up. */
export interface Check {
  kind: "check";
  tests: Test[];
  redo?: { stores: Store[]; call: RoutineCall; results: { term: Term; fast: Term; cell: BufferCell }[] };
}

export type Action = Store | RoutineCall | Check;

export const keyOf = (terms: Term[]): string => terms.map(({ id }) => id).join();

/** The buffer that holds these very entries, in this order. */
export function bufferHolding(terms: Term[]): Buffer | undefined {
  const buffer = terms[0].kind === "entry" ? terms[0].cell.buffer : undefined;
  const isInPlace = (term: Term, at: number): boolean =>
    term.kind === "entry" && term.cell.buffer === buffer && term.cell.index === at;
  return buffer?.size === terms.length && terms.every(isInPlace) ? buffer : undefined;
}

export function storesOf(terms: Term[], buffer: Buffer): Store[] {
  return terms.map((term, index) => ({ kind: "store", term, cell: { buffer, index } }));
}

export class PlanMemory {
  /** Each with the number of terms that came before it. */
  readonly actions: { after: number; action: Action }[] = [];
  private readonly stored = new Map<string, Buffer>();

  constructor(readonly terms: Terms) {}

  /** A buffer with these terms in it. */
  store(terms: Term[]): Buffer {
    const known = this.found(terms);
    if (known) return known;
    const buffer = { size: terms.length };
    for (const store of storesOf(terms, buffer)) this.act(store);
    this.stored.set(keyOf(terms), buffer);
    return buffer;
  }

  found(terms: Term[]): Buffer | undefined {
    return bufferHolding(terms) ?? this.stored.get(keyOf(terms));
  }

  act(action: Action): void {
    this.actions.push({ after: this.terms.all.length, action });
  }

  entry(buffer: Buffer, index: number): Term {
    return this.terms.create({ kind: "entry", cell: { buffer, index } });
  }
}
