/** The kernel in WebAssembly SIMD, many matrices a call, one in each lane. */

import {
  bytesOf,
  decomposes,
  lanesOf,
  lengthsOf,
  type Precision,
  plainNameOf,
  type Routine,
  takesFactor,
} from "../compiler/routines.js";
import { batchModule } from "../compiler/wasm/batch-module.js";
import { read, refused, write } from "./batch-layout.js";
import { Block, freeBlocks, operandError, operandTags } from "./block.js";
import { checkFactor, checkLength, type EntriesOf, type NewEntries } from "./entries.js";
import { heap } from "./heap.js";
import type { MatrixBatch } from "./matrices.js";
import { createOperations, type Operations } from "./operations.js";
import { bindSeveral } from "./several-results.js";
import { staged } from "./staged.js";
import { compiler, type Settle } from "./wasm.js";

export interface Batch extends Operations<"batch"> {
  /** `length` matrices of zeros, or of `values`: row-major, matrix after matrix. They stay allocated until `free`. */
  matrix<R extends number, C extends number, P extends Precision>(
    rows: R,
    cols: C,
    precision: P,
    length: number,
    values?: ArrayLike<number>,
  ): MatrixBatch<R, C, P>;
  /** Copies in the whole batch or, given `first`, as many matrices as `values` holds from that index on. */
  write(batch: MatrixBatch, values: ArrayLike<number>, first?: number): void;
  /** Copies out the whole batch or, given `first`, as many matrices as `into` holds from that index on. */
  read<P extends Precision>(batch: MatrixBatch<number, number, P>, into?: undefined, first?: number): NewEntries<P>;
  read<P extends Precision>(batch: MatrixBatch<number, number, P>, into?: EntriesOf<P>, first?: number): EntriesOf<P>;
  /** The indices of the matrices that were refused, and so filled with NaN. */
  refused(batch: MatrixBatch): number[];
  /** Gives the memory back for later matrices. Using a freed batch throws. */
  free(...batches: MatrixBatch[]): void;
}

type Groups = (out: number, a: number, b: number, groups: number, factor: number) => unknown;

const compile = /* @__PURE__ */ compiler("batch", batchModule);

function overGroups(routine: Routine): Groups {
  const { precision } = routine;
  const lanes = lanesOf(precision);
  const bytes = bytesOf(precision);
  const [outSize, aSize, bSize = 0] = lengthsOf(routine);
  const slow = staged(routine, lanes);
  // The routine has left this group's results at the start of memory, so that `out` may be an input.
  const settle: Settle = (out, a, b, sure) => {
    const memory = heap().entries(precision);
    for (let lane = 0; lane < lanes; lane++) {
      if ((sure >> lane) & 1) {
        for (let at = lane; at < outSize * lanes; at += lanes) memory[((out / bytes) | 0) + at] = memory[at];
      } else {
        slow(out + lane * bytes, a + lane * bytes, b + lane * bytes);
      }
    }
  };
  const laneByLane: Groups = (out, a, b, groups) => {
    for (let at = 0; at < groups * 16; at += 16) settle(out + at * outSize, a + at * aSize, b + at * bSize, 0);
  };
  return compile(routine, settle) ?? laneByLane;
}

function bind(routine: Routine): unknown {
  if (decomposes(routine.operation)) return bindSeveral("batch", routine);
  const [outTag, aTag, bTag] = operandTags("batch", routine);
  const lanes = lanesOf(routine.precision);
  const run = overGroups(routine);
  const [name, scales] = [plainNameOf(routine), takesFactor(routine.operation)];
  const call = (out: Block, a: Block, b: Block, factor: number): Block => {
    if (
      out.tag !== outTag ||
      a.tag !== aTag ||
      b.tag !== (bTag ?? aTag) ||
      a.length !== out.length ||
      b.length !== out.length
    ) {
      throw operandError("batch", routine, bTag === undefined ? [out, a] : [out, a, b]);
    }
    const groups = ((out.length + lanes - 1) / lanes) | 0;
    run(out.address, a.address, b.address, groups, scales ? checkFactor(name, factor) : 0);
    return out;
  };
  return bTag === undefined ? (out: Block, a: Block, factor: number): Block => call(out, a, a, factor) : call;
}

function matrix<M>(rows: number, cols: number, precision: Precision, length: number, values?: ArrayLike<number>): M {
  if (!Number.isInteger(length) || length < 0) {
    throw new RangeError(`a batch's length must be a whole number, 0 or more, not ${length}`);
  }
  if (values !== undefined) checkLength("values", values, rows * cols * length);
  const block = new Block("batch", rows, cols, precision, length);
  if (values !== undefined) write(block, values);
  return block as M;
}

export const batch: Batch = /* @__PURE__ */ (() => ({
  ...createOperations<"batch">(bind),
  matrix,
  write,
  read,
  refused,
  free: (...batches) => freeBlocks("batch", batches),
}))();
