/**
 * How a pool's numbers reach a process: through a file that it gets as its standard input. A pipe would take ten
 * times as long. The file has no name, so nothing is left behind however the run ends.
 */
import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf, UsageError } from "../../usage-error.js";

export class NumbersFile {
  readonly descriptor: number;
  private held: ArrayBufferLike | undefined;

  constructor() {
    const path = join(tmpdir(), `matmark-${randomUUID()}`);
    try {
      this.descriptor = openSync(path, "wx+", 0o600);
      unlinkSync(path);
    } catch (error) {
      throw new UsageError(`cannot make a temporary file (${messageOf(error)}); set TMPDIR to a folder that allows it`);
    }
  }

  /** One worker is prepared at a time, so the file holds one pool. */
  offer(bytes: Uint8Array): void {
    if (this.held === bytes.buffer) return;
    for (let at = 0; at < bytes.length; ) at += writeSync(this.descriptor, bytes, at, bytes.length - at, at);
    this.held = bytes.buffer;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

let received = new Uint8Array();

/** The worker's side. Touching new memory is slow, so each pool takes the place of the one before. */
export function readNumbers(byteLength: number): ArrayBufferLike {
  if (received.length < byteLength) received = new Uint8Array(byteLength);
  for (let at = 0, count = 1; at < byteLength && count > 0; at += count)
    count = readSync(0, received, at, byteLength - at, at);
  return received.buffer;
}
