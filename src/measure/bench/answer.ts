/** A short digest of the numbers in what a task returns, to tell whether two versions of it give the same. */

/** Of the values that are looked at. */
const MOST = 100_000;

function partsOf(value: object): Iterable<unknown> {
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  if (value instanceof Map || value instanceof Set || Array.isArray(value)) return value;
  if (ArrayBuffer.isView(value) && Symbol.iterator in value) return value as Iterable<unknown>;
  // A getter could do anything.
  return Object.values(Object.getOwnPropertyDescriptors(value)).map((field) => field.enumerable && field.value);
}

/** Nothing if it holds no number. */
export function digestOf(answer: unknown): string | undefined {
  const [pending, seen, bits] = [[answer], new Set<object>(), new DataView(new ArrayBuffer(8))];
  let [hash, count] = [0x811c9dc5, 0];
  for (const value of pending) {
    if (typeof value === "number" || typeof value === "bigint") {
      // Every NaN is the same answer, and so are 0 and −0.
      if (typeof value === "number") bits.setFloat64(0, Number.isNaN(value) ? Number.MAX_VALUE : value + 0);
      else bits.setBigInt64(0, value);
      // FNV-1a.
      for (let at = 0; at < 8; at++) hash = Math.imul(hash ^ bits.getUint8(at), 0x01000193);
      count++;
    } else if (typeof value === "object" && value !== null && !seen.has(value)) {
      seen.add(value);
      for (const part of partsOf(value)) if (pending.length >= MOST || !pending.push(part)) break;
    }
  }
  return count > 0 ? `${count}:${(hash >>> 0).toString(16)}` : undefined;
}
