/** Gives each buffer its place in `kept`. One that is done with leaves its place to a later one, which the cache likes. */
import type { Instruction } from "./instructions.js";
import type { Buffer } from "./terms.js";

export interface Layout {
  /** In entries, like `size`. */
  starts: Map<Buffer, number>;
  size: number;
}

function buffersOf(instruction: Instruction): Buffer[] {
  if (instruction.kind === "load" || instruction.kind === "store") return [instruction.cell.buffer];
  const call = instruction.kind === "check" ? instruction.redo?.call : instruction;
  return call?.kind === "call" ? call.buffers.concat(call.verdict ?? []) : [];
}

/** A matrix starts on a whole vector, in either precision. */
const ALIGNMENT = 4;

/** `lasting` buffers keep their places throughout. The user's own arrays get none unless they are among those. */
export function layOut(parts: Instruction[][], lasting: Buffer[]): Layout {
  const layout: Layout = { starts: new Map(), size: 0 };
  const freed = new Map<number, number[]>();
  const place = (buffer: Buffer): void => {
    if (layout.starts.has(buffer)) return;
    const reused = freed.get(buffer.size)?.pop();
    const start = reused ?? (buffer.size === 1 ? layout.size : Math.ceil(layout.size / ALIGNMENT) * ALIGNMENT);
    layout.starts.set(buffer, start);
    layout.size = Math.max(layout.size, start + buffer.size);
  };
  lasting.forEach(place);

  const isPassing = (buffer: Buffer): boolean =>
    buffer.input === undefined && buffer.output === undefined && !layout.starts.has(buffer);
  const instructions = parts.flat();
  const lastUse = new Map<Buffer, Instruction>();
  for (const each of instructions)
    for (const buffer of buffersOf(each)) if (isPassing(buffer)) lastUse.set(buffer, each);
  for (const each of instructions) {
    const buffers = buffersOf(each).filter((buffer) => lastUse.has(buffer));
    buffers.forEach(place);
    for (const buffer of buffers) {
      if (lastUse.get(buffer) !== each) continue;
      lastUse.delete(buffer);
      const starts = freed.get(buffer.size) ?? [];
      starts.push(layout.starts.get(buffer) ?? 0);
      freed.set(buffer.size, starts);
    }
  }
  return layout;
}
