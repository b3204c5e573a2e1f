import type { TimedLoop } from "./timed-loop.js";

/** Few enough for a short sample of the slowest library. A formula of many steps takes fewer matrices. */
const STRIDE = { matrices: 64, calls: 512 };

/**
 * Takes the timed loop round and round its pool, a stride at a time. It goes on from where it last stopped, so a
 * library too slow to cover a large pool in one round still meets every input before it meets any again.
 */
export class Walk {
  readonly matricesPerStride: number;
  readonly stridesPerPool: number;
  private readonly groupsPerStride: number;
  private next = 0;

  constructor(
    private readonly loop: Pick<TimedLoop, "matrices" | "runOrRefuse">,
    calls = 1,
  ) {
    const { batch, groups } = loop.matrices;
    this.groupsPerStride = Math.ceil(Math.min(STRIDE.matrices, STRIDE.calls / calls) / batch);
    this.matricesPerStride = this.groupsPerStride * batch;
    this.stridesPerPool = Math.ceil(groups / this.groupsPerStride);
  }

  /** The group whose answers the loop's outputs hold. */
  get latestGroup(): number {
    return (this.next || this.loop.matrices.groups) - 1;
  }

  /**
   * Brings the code, and the inputs of the next so many strides, back into the cache. Where those are only a part of
   * the pool they are read and not run, or the branch predictor would know them.
   */
  recall(strides: number): void {
    if (strides >= this.stridesPerPool) this.take(Math.max(strides >> 5, this.stridesPerPool));
    else {
      this.take(strides >> 5 || 1);
      this.loop.matrices.readInputs(this.next, strides * this.groupsPerStride);
    }
  }

  take(strides: number): void {
    const { loop } = this;
    const { groups } = loop.matrices;
    for (let left = strides * this.groupsPerStride; left > 0; ) {
      const from = this.next;
      const to = Math.min(groups, from + left);
      const passes = to - from === groups ? Math.floor(left / groups) : 1;
      loop.runOrRefuse(passes, from, to);
      left -= passes * (to - from);
      this.next = to % groups;
    }
  }
}
