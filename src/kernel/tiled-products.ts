/** Products of any size without `eval`: B is cut into tiles, each of which a prebuilt function holds in registers. */
import { evenly, range } from "../compiler/ranges.js";
import type { Uniform } from "./careful-routines.js";
import { type Flat, isAnInput } from "./entries.js";
import { ADDING, LARGEST_TILE, STORING } from "./generated/tiles.js";

type Strides = readonly [row: number, col: number];

/** `out` must be neither input. */
function productApart(m: number, k: number, n: number, [aRow, aCol]: Strides, [bRow, bCol]: Strides): Uniform {
  const tiles = evenly(range(n), LARGEST_TILE).flatMap((cols) =>
    evenly(range(k), LARGEST_TILE).map((rows) => ({
      run: (rows[0] === 0 ? STORING : ADDING)[rows.length - 1][cols.length - 1],
      outStart: cols[0],
      aStart: rows[0] * aCol,
      bStart: rows[0] * bRow + cols[0] * bCol,
    })),
  );
  return (out, a, b) => {
    for (let at = 0; at < tiles.length; at++) {
      const { run, outStart, aStart, bStart } = tiles[at];
      run(out, a, b, m, outStart, n, aStart, aRow, aCol, bStart, bRow, bCol);
    }
    return out;
  };
}

/** A row times a column has nothing to hold in registers. */
function dot(length: number): Uniform {
  return (out, a, b) => {
    let even = length % 2 === 1 ? a[length - 1] * b[length - 1] : 0;
    let odd = 0;
    for (let at = 1; at < length; at += 2) {
      even += a[at - 1] * b[at - 1];
      odd += a[at] * b[at];
    }
    out[0] = even + odd;
    return out;
  };
}

/** A tile of a matrix that meets one vector would be used only once, so here three rows share each of the vector's entries. */
function timesVector(
  out: Flat,
  matrix: Flat,
  vector: Flat,
  rows: number,
  cols: number,
  row: number,
  col: number,
): void {
  let i = 0;
  for (; i + 2 < rows; i += 3) {
    let first = 0;
    let second = 0;
    let third = 0;
    for (let j = 0, at = i * row; j < cols; j++, at += col) {
      const entry = vector[j];
      first += matrix[at] * entry;
      second += matrix[at + row] * entry;
      third += matrix[at + row + row] * entry;
    }
    out[i] = first;
    out[i + 1] = second;
    out[i + 2] = third;
  }
  for (; i < rows; i++) {
    let sum = 0;
    for (let j = 0, at = i * row; j < cols; j++, at += col) sum += matrix[at] * vector[j];
    out[i] = sum;
  }
}

/** The result is formed aside if `out` is an input, or if several tiles add to it, so that it is rounded only once. */
export function product(m: number, k: number, n: number, aStrides: Strides, bStrides: Strides): Uniform {
  if (m * n === 1) return dot(k);
  const result = new Float64Array(m * n);
  if (m === 1 || n === 1) {
    const [count, strides] = n === 1 ? [m, aStrides] : [n, [bStrides[1], bStrides[0]] as const];
    return (out, a, b) => {
      const to = isAnInput(out, a, b) ? result : out;
      timesVector(to, n === 1 ? a : b, n === 1 ? b : a, count, k, strides[0], strides[1]);
      if (to !== out) for (let i = 0; i < count; i++) out[i] = result[i];
      return out;
    };
  }
  const compute = productApart(m, k, n, aStrides, bStrides);
  return (out, a, b) => {
    if (k <= LARGEST_TILE && !isAnInput(out, a, b)) return compute(out, a, b);
    compute(result, a, b);
    if (Array.isArray(out)) for (let i = 0; i < result.length; i++) out[i] = result[i];
    else out.set(result);
    return out;
  };
}

export function similarity(m: number, n: number): Uniform {
  const half = new Float64Array(m * n);
  const first = productApart(m, n, n, [n, 1], [n, 1]);
  const second = product(m, n, m, [n, 1], [1, n]);
  return (out, a, b) => {
    first(half, a, b);
    return second(out, half, a);
  };
}
