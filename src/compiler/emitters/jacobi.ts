/** Jacobi's method: two-sided for a symmetric matrix's eigenvalues, and one-sided for the SVD. */
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import type { Value, Variable } from "../tree.js";
import { sum } from "../vectors.js";
import { dot, scaled, storeResults, tiny, withSignOf } from "./orthogonal.js";

/** Random matrices take three to eight. */
const MOST_SWEEPS = 14;
/** Up to this many columns, a sweep is written without a loop. */
const UNROLLED = 4;

/** A multiple of the precision's ε, squared. */
const squaredEpsilons = (on: Machine, count: number): Value =>
  on.byPrecision({ f64: (count * 2 ** -52) ** 2, f32: (count * 2 ** -23) ** 2 });

interface Rotation {
  turn(x: Value, y: Value): Value[];
  diagonal: Value[];
}

/** The smaller rotation that makes [[a, b], [b, c]] diagonal. */
function rotationFor(on: Machine, a: Value, b: Value, c: Value): Rotation {
  const [gap, twice] = [on.sub(c, a), on.add(on.keep(b), on.keep(b))].map(on.keep);
  const square = on.keep(on.mul(twice, twice));
  const root = on.keep(on.sqrt(on.fusedAdd(on.mul(gap, gap), square)));
  const along = on.keep(on.add(on.add(on.abs(gap), tiny(on)), root));
  const length = on.keep(on.sqrt(on.fusedAdd(on.mul(along, along), square)));
  const withSign = withSignOf(on, gap);
  const [cosine, sine] = [along, withSign(twice)].map((side) => on.keep(on.div(side, length)));
  const shift = on.keep(on.mul(on.mul(sine, sine), withSign(root)));
  return {
    turn: (x, y) =>
      [on.fusedSub(on.mul(cosine, x), on.mul(sine, y)), on.fusedAdd(on.mul(sine, x), on.mul(cosine, y))].map(on.keep),
    diagonal: [on.sub(a, shift), on.add(c, shift)].map(on.keep),
  };
}

/** Turns two columns. */
function turnColumns({ turn }: Rotation, columns: Value[][], p: number, q: number): void {
  for (const i of range(columns[p].length)) [columns[p][i], columns[q][i]] = turn(columns[p][i], columns[q][i]);
}

interface Method {
  /** Each is a list of entries for each column. */
  state: Variable[][][];
  /** How far from done it is. */
  error(): Value;
  limit: Value;
  /** Changes a copy of the state. `unlessDone` makes a value 0 in the lanes that are done. */
  rotate(state: Value[][][], p: number, q: number, unlessDone: (x: Value) => Value): void;
  /** What each variable takes over, when column j takes the place of column `from[j]`. */
  moved?(state: Value[][][], from: number[]): Value[][][];
}

/**
 * A round turns pairs that share no column, so the processor works on them together. Then the columns move on like the
 * players of a tournament, so that one round's code serves for all. A lane that is done keeps its numbers.
 */
function sweep(on: Machine, n: number, { state, error, limit, rotate, moved }: Method): void {
  const rounds = n - 1 + (n % 2);
  const pairs = range(Math.floor(n / 2)).map((pair) => [pair, n - 1 - pair]);
  const from = range(n).map((j) => (j < rounds ? (j + 1) % rounds : j));
  const latest = on.variable(on.constant(0));
  on.loop(0, n > 1 ? MOST_SWEEPS : 0, () => {
    on.assign(latest, error());
    const isBusy = on.keep(on.apply("less", limit, latest));
    on.breakUnless(isBusy);
    const unlessDone = (x: Value): Value => (on.target.isBatch ? on.apply("select", isBusy, x, on.constant(0)) : x);
    const take = (count: number) => (): void => {
      let copy: Value[][][] = state.map((part) => part.map((column) => column.map(on.keep)));
      for (let round = 0; round < count; round++) {
        for (const [p, q] of pairs) rotate(copy, p, q, unlessDone);
        copy = moved?.(copy, from) ?? copy.map((part) => from.map((j) => part[j]));
      }
      const values = copy.flat(2);
      for (const [index, variable] of state.flat(2).entries()) on.assign(variable, values[index]);
    };
    if (n <= UNROLLED) take(rounds)();
    else on.loop(0, rounds, take(1));
  });
  on.require({ kind: "holds", x: on.apply("lessOrEqual", latest, limit) });
}

/** By each list's first variable. */
function sort(on: Machine, lists: Variable[][], isAscending: boolean): void {
  for (let round = 0; round < lists.length; round++) {
    for (let j = round % 2; j + 1 < lists.length; j += 2) {
      const [x, y] = [lists[j], lists[j + 1]];
      on.swapIf(isAscending ? on.less(y[0], x[0]) : on.less(x[0], y[0]), x, y);
    }
  }
}

const unitColumns = (on: Machine, n: number, isUsed: boolean): Variable[][] =>
  range(n).map((j) => range(isUsed ? n : 0).map((i) => on.variable(on.constant(i === j ? 1 : 0))));

export function eigenSymmetric(on: Machine, n: number): void {
  const indices = range(n).flatMap((j) => range(j + 1).map((i) => i * n + j));
  const [entries, unscale] = scaled(on, indices);
  const limit = on.keep(on.mul(dot(on, entries, entries), squaredEpsilons(on, 1)));
  const upper = range(n).map((j) => range(j + 1).map((i) => on.variable(entries[indices.indexOf(i * n + j)])));
  const vectors = unitColumns(on, n, !on.unused.includes(1));
  const entry = (a: Value[][], i: number, j: number): Value => a[Math.max(i, j)][Math.min(i, j)];
  const offDiagonal = upper.flatMap((column) => column.slice(0, -1));
  const zero = on.constant(0);
  sweep(on, n, {
    state: [upper, vectors],
    error: () => dot(on, offDiagonal, offDiagonal),
    limit,
    rotate([a, v], p, q, unlessDone) {
      const rotation = rotationFor(on, a[p][p], on.keep(unlessDone(a[q][p])), a[q][q]);
      [a[p][p], a[q][q], a[q][p]] = [...rotation.diagonal, zero];
      for (const i of range(n).filter((other) => other !== p && other !== q)) {
        const [x, y] = [entry(a, i, p), entry(a, i, q)];
        if (x === zero && y === zero) continue;
        [a[Math.max(i, p)][Math.min(i, p)], a[Math.max(i, q)][Math.min(i, q)]] = rotation.turn(x, y);
      }
      turnColumns(rotation, v, p, q);
    },
    moved: ([a, v], from) => [
      a.map((column, j) => column.map((_, i) => entry(a, from[i], from[j]))),
      from.map((j) => v[j]),
    ],
  });
  const lists = vectors.map((column, j) => [upper[j][j], ...column]);
  sort(on, lists, true);
  storeResults(on, [
    [n, 1, (i) => unscale(lists[i][0])],
    [n, n, (i, j) => vectors[j][i]],
  ]);
}

/** A wide matrix is taken transposed. One with a column that comes out as zero has no direction for it, and is not done here. */
export function svd(on: Machine, rows: number, cols: number): void {
  const [isWide, m, n] = [rows < cols, Math.max(rows, cols), Math.min(rows, cols)];
  const [entries, unscale] = scaled(on, range(m * n));
  const columns = range(n).map((j) => range(m).map((i) => on.variable(entries[isWide ? j * m + i : i * n + j])));
  const turns = unitColumns(on, n, !on.unused.includes(isWide ? 0 : 2));
  const squares = columns.map((column) => [on.variable(dot(on, column, column))]);
  sweep(on, n, {
    state: [columns, turns, squares],
    error() {
      // Afresh, since rotating them loses the small ones' digits.
      for (const [j, column] of columns.entries()) on.assign(squares[j][0], dot(on, column, column));
      const reciprocals = squares.map(([square]) => on.keep(on.div(on.constant(1), square)));
      const squaredCosines = range(n).flatMap((q) =>
        range(q).map((p) => {
          const product = on.keep(dot(on, columns[p], columns[q]));
          return on.mul(on.mul(product, reciprocals[p]), on.mul(product, reciprocals[q]));
        }),
      );
      return sum(on, squaredCosines);
    },
    limit: squaredEpsilons(on, 2 * m),
    rotate([w, v, own], p, q, unlessDone) {
      const rotation = rotationFor(on, own[p][0], on.keep(unlessDone(dot(on, w[p], w[q]))), own[q][0]);
      [own[p][0], own[q][0]] = rotation.diagonal;
      turnColumns(rotation, w, p, q);
      turnColumns(rotation, v, p, q);
    },
  });
  const least = on.target.computesIn === "f64" ? on.constant(1e-280) : on.byPrecision({ f64: 1e-280, f32: 1e-30 });
  on.require(on.all(squares.map(([square]) => on.less(least, square))));

  const hasDirections = !on.unused.includes(isWide ? 2 : 0);
  sort(
    on,
    range(n).map((j) => [...squares[j], ...turns[j], ...(hasDirections ? columns[j] : [])]),
    false,
  );
  const values = squares.map(([square]) => on.keep(on.sqrt(square)));
  const factors = hasDirections ? values.map((value) => on.keep(on.div(on.constant(1), value))) : [];
  const direction = (i: number, j: number): Value => on.mul(columns[j][i], factors[j]);
  const turn = (i: number, j: number): Value => turns[j][i];
  storeResults(on, [
    [rows, n, isWide ? turn : direction],
    [n, 1, (i) => unscale(values[i])],
    [cols, n, isWide ? direction : turn],
  ]);
}
