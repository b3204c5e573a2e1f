/** Typed arrays that lie in the kernel's memory, and belong to their user until freed. Shipped modules carry this file. */
import { describe } from "../language/describe.js";
import { forProgram } from "../language/for-program.js";
import type { Entries, EntriesClass } from "./entries.js";
import { type Heap, heap, madeHeap, roundUp } from "./heap.js";

/**
 * Nothing can stop a write through an array that has been freed. So its place is used again only after this many bytes
 * have been freed since.
 */
const RESTING_BYTES = 2 ** 26;
/** Neighbours rest as one run of about this size, and places are given back about so many bytes at a time. */
const RUN_BYTES = 2 ** 20;

interface Loan {
  /** None for an ordinary array. */
  address?: number;
  bytes: number;
  /** What marks its views too, where the engine allows. */
  mark: object;
}

interface Ledger {
  loans: WeakMap<object, Loan>;
  freed: WeakSet<object>;
  resting: Required<Omit<Loan, "mark">>[];
  restingBytes: number;
}

const ledger = /* @__PURE__ */ forProgram(
  "arrays",
  (): Ledger => ({ loans: new WeakMap(), freed: new WeakSet(), resting: [], restingBytes: 0 }),
);

/** Nothing where there is no WebAssembly, or no room. */
function place(bytes: number): [Heap, address: number] | undefined {
  try {
    return [heap(), heap().allocate(bytes)];
  } catch {
    return undefined;
  }
}

export function lend(Numbers: EntriesClass, length: number): Entries {
  if (!Number.isInteger(length) || length < 0)
    throw new RangeError(`array takes a whole number of entries, not ${describe(length)}`);
  const bytes = length * Numbers.BYTES_PER_ELEMENT;
  const [memory, address] = place(bytes) ?? [];
  const own = memory?.ownBuffer();
  const array = memory ? new Numbers(own ?? memory.entries("f64").buffer, address, length) : new Numbers(length);
  ledger().loans.set(array, { address, bytes, mark: memory ? (own ?? array) : array.buffer });
  return array;
}

export function isFreed(array: object, buffer: object): boolean {
  const { freed } = ledger();
  return freed.has(buffer) || freed.has(array);
}

export function free(...arrays: Entries[]): void {
  const book = ledger();
  const loans = [...new Set(arrays)].map((array) => {
    const loan = book.loans.get(array);
    if (loan && !book.freed.has(loan.mark)) return loan;
    const found = isFreed(array, array?.buffer)
      ? "one that is freed already"
      : `${describe(array)} from elsewhere, or a view`;
    throw new TypeError(`free takes the very array that array() gave, not ${found}`);
  });
  // An engine keeps what a weak map's values hold until its next full collection, which may be millions of arrays away.
  for (const array of arrays) book.loans.delete(array);
  for (const { address, bytes, mark } of loans) {
    book.freed.add(mark);
    if (address === undefined) continue;
    const [last, size] = [book.resting[book.resting.length - 1], roundUp(bytes)];
    if (last?.address + last?.bytes === address && last.bytes < RUN_BYTES) last.bytes += size;
    else book.resting.push({ address, bytes: size });
    book.restingBytes += size;
  }
  if (book.restingBytes < RESTING_BYTES + RUN_BYTES) return;
  const rested = book.resting.findIndex(({ bytes }) => {
    if (book.restingBytes - bytes < RESTING_BYTES) return true;
    book.restingBytes -= bytes;
    return false;
  });
  for (const { address, bytes } of book.resting.splice(0, rested)) madeHeap()?.release(address, bytes);
}
