/** The kernel in WebAssembly SIMD, one matrix a call, on matrices that stay in its memory. */

import { AREAS } from "../compiler/limits.js";
import {
  bytesOf,
  canRefuse,
  decomposes,
  isReduction,
  type Precision,
  plainNameOf,
  type Routine,
  takesFactor,
} from "../compiler/routines.js";
import { residentModule } from "../compiler/wasm/resident-module.js";
import { Block, freeBlocks, liveBlock, operandError, operandTags } from "./block.js";
import { checkFactor, checkLength, createEntries, type Entries, type EntriesOf, type NewEntries } from "./entries.js";
import { heap } from "./heap.js";
import type { PlainMatrix, ResidentMatrix } from "./matrices.js";
import { createOperations, type Operations } from "./operations.js";
import { bindSeveral } from "./several-results.js";
import { gather, type Staged, staged } from "./staged.js";
import { compiler, type WasmRoutine } from "./wasm.js";

export interface Resident extends Operations<"resident"> {
  /** A matrix of zeros, or of the row-major `values`. It stays allocated until `free`. */
  matrix<R extends number, C extends number, P extends Precision>(
    rows: R,
    cols: C,
    precision: P,
    values?: ArrayLike<number>,
  ): ResidentMatrix<R, C, P>;
  /** Copies row-major values in. */
  write(matrix: ResidentMatrix, values: ArrayLike<number>): void;
  /** Copies the entries out, row-major, to `into` or to a new array. */
  read<P extends Precision>(matrix: ResidentMatrix<number, number, P>, into?: undefined): NewEntries<P>;
  read<P extends Precision>(matrix: ResidentMatrix<number, number, P>, into?: EntriesOf<P>): EntriesOf<P>;
  /** A typed array over the matrix's own memory, so that nothing need be copied. It is valid until `free`. */
  view<R extends number, C extends number, P extends Precision>(matrix: ResidentMatrix<R, C, P>): PlainMatrix<R, C, P>;
  /** Gives the memory back for later matrices. Using a freed matrix throws. */
  free(...matrices: ResidentMatrix[]): void;
}

const compile = /* @__PURE__ */ compiler("resident", residentModule);

/** Throws, saying which operand is at fault. */
type Refuse = (...operands: (Block | null)[]) => never;

/**
 * V8 inlines only so many bytecodes into one caller, and a filter's step makes some twenty calls. So each form has a
 * function of its own, and all that it uses is a parameter, which unlike a constant needs no test that it is set.
 */
function shortest(
  routine: Routine,
  fast: WasmRoutine,
  slow: Staged,
  refuse: Refuse,
  outTag: number,
  aTag: number,
  bTag?: number,
): unknown {
  const { operation, precision } = routine;
  const name = plainNameOf(routine);
  if (isReduction(operation)) {
    const result = heap().entries(precision);
    return (a: Block): number => {
      if (a.tag !== aTag) return refuse(null, a);
      if (fast(AREAS.result, a.address) !== 1) slow(AREAS.result, a.address, 0);
      return result[AREAS.result];
    };
  }
  if (takesFactor(operation)) {
    return bTag === undefined
      ? (out: Block, a: Block, factor: number): Block => {
          if (out.tag !== outTag || a.tag !== aTag) return refuse(out, a);
          fast(out.address, a.address, checkFactor(name, factor));
          return out;
        }
      : (out: Block, a: Block, b: Block, factor: number): Block => {
          if (out.tag !== outTag || a.tag !== aTag || b.tag !== bTag) return refuse(out, a, b);
          fast(out.address, a.address, b.address, checkFactor(name, factor));
          return out;
        };
  }
  if (canRefuse(operation)) {
    return bTag === undefined
      ? (out: Block, a: Block): Block | null => {
          if (out.tag !== outTag || a.tag !== aTag) return refuse(out, a);
          return fast(out.address, a.address) === 1 || slow(out.address, a.address, 0) ? out : null;
        }
      : (out: Block, a: Block, b: Block): Block | null => {
          if (out.tag !== outTag || a.tag !== aTag || b.tag !== bTag) return refuse(out, a, b);
          return fast(out.address, a.address, b.address) === 1 || slow(out.address, a.address, b.address) ? out : null;
        };
  }
  return bTag === undefined
    ? (out: Block, a: Block): Block => {
        if (out.tag !== outTag || a.tag !== aTag) return refuse(out, a);
        fast(out.address, a.address);
        return out;
      }
    : (out: Block, a: Block, b: Block): Block => {
        if (out.tag !== outTag || a.tag !== aTag || b.tag !== bTag) return refuse(out, a, b);
        fast(out.address, a.address, b.address);
        return out;
      };
}

function bind(routine: Routine): unknown {
  if (decomposes(routine.operation)) return bindSeveral("resident", routine);
  const [outTag, aTag, bTag] = operandTags("resident", routine);
  const refuse: Refuse = (...operands) => {
    throw operandError("resident", routine, operands);
  };
  return shortest(routine, compile(routine) ?? (() => 0), staged(routine, 1), refuse, outTag, aTag, bTag);
}

function view<V>(matrix: unknown): V {
  const { rows, cols, precision, address } = liveBlock("resident", matrix);
  const start = address / bytesOf(precision);
  return heap()
    .entries(precision)
    .subarray(start, start + rows * cols) as V;
}

function write(matrix: unknown, values: ArrayLike<number>): void {
  const { rows, cols, precision, address } = liveBlock("resident", matrix);
  checkLength("values", values, rows * cols);
  heap()
    .entries(precision)
    .set(values, (address / bytesOf(precision)) | 0);
}

function read<E extends Entries>(matrix: unknown, into?: E): E {
  const { rows, cols, precision, address } = liveBlock("resident", matrix);
  const entries = into ?? (createEntries(rows * cols, precision) as E);
  checkLength("into", entries, rows * cols);
  gather(entries, heap().entries(precision), (address / bytesOf(precision)) | 0, 1);
  return entries;
}

function matrix<M>(rows: number, cols: number, precision: Precision, values?: ArrayLike<number>): M {
  if (values !== undefined) checkLength("values", values, rows * cols);
  const block = new Block("resident", rows, cols, precision, 1);
  if (values !== undefined) write(block, values);
  return block as M;
}

export const resident: Resident = /* @__PURE__ */ (() => ({
  ...createOperations<"resident">(bind),
  matrix,
  write,
  read,
  view,
  free: (...matrices) => freeBlocks("resident", matrices),
}))();
