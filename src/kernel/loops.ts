/** `plain` at the sizes that have no function of their own: every operation in loops. */
import {
  decomposes,
  isReduction,
  lengthsOf,
  needsNumbers,
  type OperationName,
  plainNameOf,
  type Routine,
  resultShapesOf,
  takesFactor,
} from "../compiler/routines.js";
import { eliminationFor, type Uniform } from "./careful-routines.js";
import * as eliminations from "./eliminations.js";
import { checkFactor, checkLengths, type Flat, handOut, isAnInput, refuseNested } from "./entries.js";
import { RUNS } from "./generated/runs.js";
import { product, similarity } from "./tiled-products.js";

function transpose(rows: number, cols: number): Uniform {
  const copy = new Float64Array(rows * cols);
  return (out, a) => {
    if (isAnInput(out, a, a)) {
      copy.set(a);
      for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) out[j * rows + i] = copy[i * cols + j];
      return out;
    }
    for (let i = 1; i < rows; i += 2) {
      for (let from = i * cols, to = i; to < rows * cols; from++, to += rows) {
        out[to - 1] = a[from - cols];
        out[to] = a[from];
      }
    }
    if (rows % 2 === 1) for (let j = 0; j < cols; j++) out[j * rows + rows - 1] = a[(rows - 1) * cols + j];
    return out;
  };
}

type Loop = (out: Flat, a: Flat, b: Flat, factor: number) => Flat | null;

function loopFor(routine: Routine): Loop {
  const [m, k, n] = routine.dims;
  const table: Partial<Record<OperationName, () => Loop>> = {
    multiply: () => product(m, k, n, [k, 1], [n, 1]),
    multiplyAtB: () => product(m, k, n, [1, m], [n, 1]),
    multiplyABt: () => product(m, k, n, [k, 1], [1, k]),
    similarity: () => similarity(m, k),
    transpose: () => transpose(m, k),
    scaleByDiagonal: () => (out, a, d) => {
      for (let i = 0, at = 0; i < m; i++) {
        const own = d[i];
        for (let j = 0; j < m; j++, at++) out[at] = own * a[at] * d[j];
      }
      return out;
    },
    trace: () => (out, a) => {
      let sum = 0;
      for (let i = 0; i < m; i++) sum += a[i * m + i];
      out[0] = sum;
      return out;
    },
  };
  const loop =
    RUNS[routine.operation]?.(m * k) ?? table[routine.operation]?.() ?? eliminationFor(routine, eliminations);
  if (loop === undefined) throw new Error(`${routine.operation} has no loops`);
  return loop;
}

function withSeveralResults(routine: Routine, loop: Loop): unknown {
  const [all, aLength] = lengthsOf(routine);
  const lengths = [...resultShapesOf(routine).map(([rows, cols]) => rows * cols), aLength];
  const [name, results] = [plainNameOf(routine), new Float64Array(all)];
  if (lengths.length === 3) {
    return (first: Flat, second: Flat, a: Flat): Flat | null => {
      if (first.length !== lengths[0] || second.length !== lengths[1] || a.length !== aLength)
        checkLengths(name, [first, second, a], lengths);
      return handOut(loop(results, a, a, 0), first, second);
    };
  }
  return (first: Flat, second: Flat, third: Flat, a: Flat): Flat | null => {
    if (
      first.length !== lengths[0] ||
      second.length !== lengths[1] ||
      third.length !== lengths[2] ||
      a.length !== aLength
    )
      checkLengths(name, [first, second, third, a], lengths);
    return handOut(loop(results, a, a, 0), first, second, third);
  };
}

/** The loop for a routine, with the arguments and the length checks of its unrolled siblings. */
export function plainLoop(routine: Routine): unknown {
  const loop = loopFor(routine);
  const name = plainNameOf(routine);
  const lengths = lengthsOf(routine);
  if (decomposes(routine.operation)) return withSeveralResults(routine, loop);
  const [scales, copies] = [takesFactor(routine.operation), needsNumbers(routine.operation)];
  const [outLength, aLength, bLength] = lengths;
  if (isReduction(routine.operation)) {
    const result = new Float64Array(1);
    return (a: Flat): number => {
      if (a.length !== aLength) checkLengths(name, [a], [aLength]);
      if (copies && typeof a[0] !== "number") refuseNested(name);
      loop(result, a, a, 0);
      return result[0];
    };
  }
  if (bLength === undefined) {
    return (out: Flat, a: Flat, factor: number): Flat | null => {
      if (out.length !== outLength || a.length !== aLength) checkLengths(name, [out, a], lengths);
      if (copies && typeof a[0] !== "number") refuseNested(name);
      if (scales) checkFactor(name, factor);
      return loop(out, a, a, factor);
    };
  }
  return (out: Flat, a: Flat, b: Flat, factor: number): Flat | null => {
    if (out.length !== outLength || a.length !== aLength || b.length !== bLength) {
      checkLengths(name, [out, a, b], lengths);
    }
    if (copies && (typeof a[0] !== "number" || typeof b[0] !== "number")) refuseNested(name);
    if (scales) checkFactor(name, factor);
    return loop(out, a, b, factor);
  };
}
