/** The one WebAssembly memory of resident matrices, batches and formulas' arrays, and its allocator. Shipped modules carry this file. */
import { AREAS, FIRST_PAGES, MAX_PAGES, PAGE_BYTES } from "../compiler/limits.js";
import type { Precision } from "../compiler/routines.js";
import { forProgram } from "../language/for-program.js";
import type { Entries } from "./entries.js";

const ALIGNMENT = 16;

interface Gap {
  start: number;
  end: number;
}

/**
 * Growing an ordinary memory detaches its buffer. That empties every view of it, and from then on V8 tests for it
 * in all typed-array code of the program. A shared memory grows in place. An engine may refuse one, or like Safari
 * before 2022 silently give an ordinary one. Then an ordinary one is made as large as it will allow, and never grows;
 * the system provides only the pages that are used.
 */
function createMemory(): { memory: WebAssembly.Memory; shared: boolean; pages: number } {
  try {
    const memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: MAX_PAGES, shared: true });
    // A page that is not isolated has no SharedArrayBuffer to compare with.
    if (!(memory.buffer instanceof ArrayBuffer)) return { memory, shared: true, pages: MAX_PAGES };
  } catch {
    // An ordinary one is tried next.
  }
  for (let pages = MAX_PAGES; ; pages /= 2) {
    try {
      return { memory: new WebAssembly.Memory({ initial: pages, maximum: pages }), shared: false, pages };
    } catch (error) {
      if (pages / 2 < FIRST_PAGES) throw error;
    }
  }
}

export class Heap {
  declare readonly memory: WebAssembly.Memory;
  declare readonly shared: boolean;
  declare private readonly limit: number;
  declare private f64: Float64Array;
  declare private f32: Float32Array;
  /** Unused ranges in address order. The last one ends on an odd byte, so that it is never used up. */
  declare private readonly gaps: Gap[];
  /** A shared memory has a new buffer whenever it grows, and the old ones stay valid. */
  declare private readonly buffers: WeakSet<object>;
  declare private latestWorkspace?: { address: number; bytes: number };

  constructor() {
    const { memory, shared, pages } = createMemory();
    this.memory = memory;
    this.shared = shared;
    this.limit = pages * PAGE_BYTES;
    this.gaps = [{ start: AREAS.end, end: this.limit - ALIGNMENT + 1 }];
    this.f64 = new Float64Array(memory.buffer);
    this.f32 = new Float32Array(memory.buffer);
    this.buffers = new WeakSet([memory.buffer]);
  }

  holds(buffer: object): boolean {
    return this.buffers.has(buffer);
  }

  /** A buffer over all of memory that nothing else has, where the engine makes one. It tells an array's views from all others. */
  ownBuffer(): ArrayBufferLike | undefined {
    if (this.shared) this.memory.grow(0);
    const { buffer } = this.memory;
    if (this.holds(buffer)) return undefined;
    this.buffers.add(buffer);
    return buffer;
  }

  /** The address of bytes that any formula may use while it runs. One that needs more starts the next. */
  workspace(bytes: number): number {
    if (this.latestWorkspace === undefined || this.latestWorkspace.bytes < bytes)
      this.latestWorkspace = { address: this.allocate(2 * bytes), bytes: 2 * bytes };
    return this.latestWorkspace.address;
  }

  /** All of memory so far. It stays valid after growth, but does not reach the new part. */
  entries(precision: Precision): Entries {
    return precision === "f64" ? this.f64 : this.f32;
  }

  /** The address of `bytes` zeroed bytes. */
  allocate(bytes: number): number {
    const size = roundUp(bytes);
    const index = this.gaps.findIndex(({ start, end }) => end - start >= size);
    if (index < 0)
      throw new RangeError(
        `no room for ${bytes} more bytes in the kernel's ${this.limit / 2 ** 20} MiB; free unused matrices`,
      );
    const gap = this.gaps[index];
    const address = gap.start;
    // A vector that holds the last entry may reach past it.
    this.reach(address + size + ALIGNMENT);
    gap.start += size;
    if (gap.start === gap.end) this.gaps.splice(index, 1);
    this.f64.fill(0, address / 8, (address + size) / 8);
    return address | 0;
  }

  release(address: number, bytes: number): void {
    let index = 0;
    for (let above = this.gaps.length - 1; index < above; ) {
      const middle = (index + above) >> 1;
      if (this.gaps[middle].start < address) index = middle + 1;
      else above = middle;
    }
    const gap = { start: address, end: address + roundUp(bytes) };
    if (this.gaps[index].start === gap.end) gap.end = this.gaps.splice(index, 1)[0].end;
    if (index > 0 && this.gaps[index - 1].end === gap.start) this.gaps[index - 1].end = gap.end;
    else this.gaps.splice(index, 0, gap);
  }

  private reach(end: number): void {
    const pages = this.f64.byteLength / PAGE_BYTES;
    const needed = Math.ceil(end / PAGE_BYTES);
    if (needed <= pages) return;
    this.memory.grow(Math.min(MAX_PAGES, Math.max(needed, 2 * pages)) - pages);
    this.f64 = new Float64Array(this.memory.buffer);
    this.f32 = new Float32Array(this.memory.buffer);
    this.buffers.add(this.memory.buffer);
  }
}

export function roundUp(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
}

const holder = /* @__PURE__ */ forProgram("heap", (): { heap?: Heap } => ({}));

export const madeHeap = (): Heap | undefined => holder().heap;

/** Made on first use, so that importing the kernel touches no WebAssembly. */
export function heap(): Heap {
  const own = holder();
  own.heap ??= new Heap();
  return own.heap;
}
