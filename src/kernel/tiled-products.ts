/** Products of any size without `eval`: B is cut into tiles, each of which a prebuilt function holds in registers. */
import { evenly, range } from "../compiler/ranges.js";
import type { Uniform } from "./careful-routines.js";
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

/** The result is formed aside, so that `out` may be an input or another view of one, and is rounded only once. */
export function product(m: number, k: number, n: number, aStrides: Strides, bStrides: Strides): Uniform {
  const result = new Float64Array(m * n);
  const compute = productApart(m, k, n, aStrides, bStrides);
  return (out, a, b) => {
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
