/**
 * How a pool's numbers reach a process: through a file that it gets as its standard input. A pipe would take ten
 * times as long. The file has no name, so nothing is left behind however the run ends.
 */
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf, UsageError } from "../../usage-error.js";
import type { ByteRange } from "../protocol.js";

const refusal = (error: unknown): UsageError =>
  new UsageError(`cannot make a temporary file (${messageOf(error)}); set TMPDIR to a folder that allows it`);

export class NumbersFile {
  readonly descriptor: number;
  private readonly ranges = new WeakMap<Float64Array, ByteRange>();
  private end = 0;

  constructor() {
    const path = join(tmpdir(), `matmark-${crypto.randomUUID()}`);
    try {
      this.descriptor = openSync(path, "wx+", 0o600);
      unlinkSync(path);
    } catch (error) {
      throw refusal(error);
    }
  }

  /** Each pool is written once, however many workers read it. */
  readonly store = (numbers: Float64Array): ByteRange => {
    let range = this.ranges.get(numbers);
    if (range === undefined) {
      range = { start: this.end, length: numbers.byteLength };
      try {
        for (let at = 0; at < range.length; )
          at += writeSync(this.descriptor, numbers, at, range.length - at, range.start + at);
      } catch (error) {
        throw refusal(error);
      }
      this.end += range.length;
      this.ranges.set(numbers, range);
    }
    return range;
  };

  close(): void {
    closeSync(this.descriptor);
  }
}

let received = new Uint8Array();

/** The worker's side. Touching new memory is slow, so each pool takes the place of the one before. */
export function readNumbers({ start, length }: ByteRange): ArrayBufferLike {
  // Pages that are never written cost nothing, so there is room for most pools from the start.
  if (received.length < length) received = new Uint8Array(Math.max(length, 2 ** 23));
  for (let at = 0, count = 1; at < length && count > 0; at += count)
    count = readSync(0, received, at, length - at, start + at);
  return received.buffer;
}
