/** Every operation at any size, in loops. */
import * as careful from "./careful.js";
import { checkLengths, type Entries } from "./entries.js";
import { isReduction, type OperationName, plainNameOf, type Routine, shapesOf } from "./signatures.js";

/** Any operation on typed arrays in one form: a reduction writes `out[0]`, and unused arguments are ignored. */
export type Uniform = (out: Entries, a: Entries, b: Entries, factor: number) => Entries | null;

type Strides = readonly [row: number, col: number];

/** The result is formed aside, so `out` may be an input. */
function product(m: number, k: number, n: number, [aRow, aCol]: Strides, [bRow, bCol]: Strides): Uniform {
  const result = new Float64Array(m * n);
  return (out, a, b) => {
    for (let i = 0; i < m; i++) {
      for (let j = 0; j < n; j++) {
        let sum = 0;
        for (let p = 0; p < k; p++) sum += a[i * aRow + p * aCol] * b[p * bRow + j * bCol];
        result[i * n + j] = sum;
      }
    }
    out.set(result);
    return out;
  };
}

function similarity(m: number, n: number): Uniform {
  const half = new Float64Array(m * n);
  const first = product(m, n, n, [n, 1], [n, 1]);
  const second = product(m, n, m, [n, 1], [1, n]);
  return (out, a, b) => {
    first(half, a, b, 0);
    return second(out, half, a, 0);
  };
}

function transpose(rows: number, cols: number): Uniform {
  const copy = new Float64Array(rows * cols);
  return (out, a) => {
    copy.set(a);
    for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) out[j * rows + i] = copy[i * cols + j];
    return out;
  };
}

export function uniformLoop({ operation, dims: [m, k, n], precision }: Routine): Uniform {
  const table: Record<OperationName, () => Uniform> = {
    multiply: () => product(m, k, n, [k, 1], [n, 1]),
    multiplyAtB: () => product(m, k, n, [1, m], [n, 1]),
    multiplyABt: () => product(m, k, n, [k, 1], [1, k]),
    similarity: () => similarity(m, k),
    transpose: () => transpose(m, k),
    add: () => (out, a, b) => {
      for (let i = 0; i < m * k; i++) out[i] = a[i] + b[i];
      return out;
    },
    subtract: () => (out, a, b) => {
      for (let i = 0; i < m * k; i++) out[i] = a[i] - b[i];
      return out;
    },
    multiplyElements: () => (out, a, b) => {
      for (let i = 0; i < m * k; i++) out[i] = a[i] * b[i];
      return out;
    },
    addScaled: () => (out, a, b, factor) => {
      for (let i = 0; i < m * k; i++) out[i] = factor * a[i] + b[i];
      return out;
    },
    scale: () => (out, a, _b, factor) => {
      for (let i = 0; i < m * k; i++) out[i] = factor * a[i];
      return out;
    },
    scaleByDiagonal: () => (out, a, d) => {
      for (let i = 0; i < m; i++) for (let j = 0; j < m; j++) out[i * m + j] = d[i] * a[i * m + j] * d[j];
      return out;
    },
    trace: () => (out, a) => {
      let sum = 0;
      for (let i = 0; i < m; i++) sum += a[i * m + i];
      out[0] = sum;
      return out;
    },
    determinant: () => (out, a) => {
      out[0] = careful.determinant(a, m);
      return out;
    },
    condition: () => (out, a) => {
      out[0] = careful.condition(a, m);
      return out;
    },
    invert: () => (out, a) => careful.invert(out, a, m, precision),
    invertSpd: () => (out, a) => careful.invertSpd(out, a, m, precision),
    solve: () => (out, a, b) => careful.solve(out, a, b, m, k, precision),
  };
  return table[operation]();
}

/** The loop for a routine, with the arguments and the length checks of its unrolled siblings. */
export function plainLoop(routine: Routine): unknown {
  const loop = uniformLoop(routine);
  const name = plainNameOf(routine);
  const lengths = shapesOf(routine).map((shape) => (shape ? shape[0] * shape[1] : 0));
  const [outLength, aLength, bLength] = lengths;
  if (isReduction(routine.operation)) {
    const result = new Float64Array(1);
    return (a: Entries): number => {
      if (a.length !== aLength) checkLengths(name, [a], [aLength]);
      loop(result, a, a, 0);
      return result[0];
    };
  }
  if (bLength === undefined) {
    return (out: Entries, a: Entries, factor: number): Entries | null => {
      if (out.length !== outLength || a.length !== aLength) checkLengths(name, [out, a], lengths);
      return loop(out, a, a, factor);
    };
  }
  return (out: Entries, a: Entries, b: Entries, factor: number): Entries | null => {
    if (out.length !== outLength || a.length !== aLength || b.length !== bLength) {
      checkLengths(name, [out, a, b], lengths);
    }
    return loop(out, a, b, factor);
  };
}
