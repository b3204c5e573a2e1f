/** The one WebAssembly memory that resident matrices and batches share, and its allocator. */
import type { Entries } from "./entries.js";
import { WORK_AREA_BYTES, WORK_AREAS } from "./limits.js";
import type { Precision } from "./signatures.js";

const PAGE_BYTES = 65_536;
/** 1 GiB: addresses stay small integers in every engine, so passing them never allocates. */
const MAX_PAGES = 16_384;
const ALIGNMENT = 16;

interface Gap {
  start: number;
  end: number;
}

export class Heap {
  readonly memory: WebAssembly.Memory;
  private f64: Float64Array;
  private f32: Float32Array;
  /** Unused ranges in address order. The last one reaches to the limit. */
  private readonly gaps: Gap[] = [{ start: WORK_AREAS * WORK_AREA_BYTES, end: MAX_PAGES * PAGE_BYTES + 1 }];

  constructor() {
    if (typeof WebAssembly === "undefined") {
      throw new Error("this runtime has no WebAssembly; the kernel's `plain` functions work without it");
    }
    this.memory = new WebAssembly.Memory({ initial: 1 });
    this.f64 = new Float64Array(this.memory.buffer);
    this.f32 = new Float32Array(this.memory.buffer);
  }

  /** All of memory. Growth detaches the view, so ask again after allocating. */
  entries(precision: Precision): Entries {
    return precision === "f64" ? this.f64 : this.f32;
  }

  /** The address of `bytes` zeroed bytes. */
  allocate(bytes: number): number {
    const size = roundUp(bytes);
    const index = this.gaps.findIndex(({ start, end }) => end - start >= size);
    if (index < 0) throw new RangeError(`no room for ${bytes} more bytes in the kernel's 1 GiB; free unused matrices`);
    const gap = this.gaps[index];
    const address = gap.start;
    this.reach(address + size);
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
  }
}

function roundUp(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
}

let shared: Heap | undefined;

/** Made on first use, so that importing the kernel touches no WebAssembly. */
export function heap(): Heap {
  shared ??= new Heap();
  return shared;
}
