/**
 * What the three decompositions mean, in any arithmetic. Like `algebra.ts`, this shares no code with the kernel. A
 * library is accurate only relative to the whole matrix, and chooses each vector's sign, so noise may do both here.
 */
import { type Arithmetic, type Grid, gridOf, mirrored, transposed } from "./algebra.js";

const columnsOf = <T>({ rows, cols, values }: Grid<T>): T[][] =>
  Array.from({ length: cols }, (_, j) => Array.from({ length: rows }, (_, i) => values[i * cols + j]));

const fromColumns = <T>(columns: T[][]): Grid<T> => gridOf(columns[0].length, columns.length, (i, j) => columns[j][i]);

const dot = <T>(on: Arithmetic<T>, x: T[], y: T[]): T =>
  x.reduce((total, value, at) => on.add(total, on.mul(value, y[at])), on.of(0));

const times = <T>(on: Arithmetic<T>, x: T[], factor: T): T[] => x.map((value) => on.mul(value, factor));

/** x + factor·y. */
const plus = <T>(on: Arithmetic<T>, x: T[], factor: T, y: T[]): T[] =>
  x.map((value, at) => on.add(value, on.mul(factor, y[at])));

const unitColumns = <T>(on: Arithmetic<T>, rows: number, cols: number): T[][] =>
  columnsOf(gridOf(rows, cols, (i, j) => on.of(i === j ? 1 : 0)));

/** The columns in units of about the largest entry, each entry rounded as that is. */
function normalised<T>(on: Arithmetic<T>, a: Grid<T>): { columns: T[][]; unit: T } {
  const largest = Math.max(...a.values.map((x) => Math.abs(on.nearest(x))));
  const [unit, one] = [on.of(2 ** Math.floor(Math.log2(largest || 1))), on.of(largest > 0 ? 1 : 0)];
  return { columns: columnsOf({ ...a, values: a.values.map((x) => on.sub(on.add(on.div(x, unit), one), one)) }), unit };
}

/** Householder's method. Gives Q's columns, and R's with anything below its diagonal. */
function reflect<T>(on: Arithmetic<T>, given: T[][]): [q: T[][], r: T[][]] {
  const [rows, zero] = [given[0].length, on.of(0)];
  const mirrors: ((x: T[]) => T[])[] = [];
  let columns = given;
  for (let k = 0; k < Math.min(rows, given.length); k++) {
    const v = columns[k].map((x, i) => (i < k ? zero : x));
    const length = on.sqrt(dot(on, v, v));
    if (on.nearest(length) < 1e-100) continue;
    v[k] = on.nearest(v[k]) < 0 ? on.sub(v[k], length) : on.add(v[k], length);
    const weight = on.div(on.of(-2), dot(on, v, v));
    mirrors.unshift((x) => plus(on, x, on.mul(weight, dot(on, v, x)), v));
    columns = columns.map(mirrors[0]);
  }
  const q = unitColumns(on, rows, Math.min(rows, given.length));
  return [mirrors.reduce((all, mirror) => all.map(mirror), q), columns];
}

const MOST_SWEEPS = 40;

/** Turns pairs of columns until all are at right angles. Gives them and the turns, longest first. */
function orthogonalise<T>(on: Arithmetic<T>, given: T[][]): [columns: T[][], turns: T[][], lengths: T[]] {
  const [columns, turns, one] = [[...given], unitColumns(on, given.length, given.length), on.of(1)];
  for (let sweep = 0, before = 1; sweep < MOST_SWEEPS; sweep++) {
    let worst = 0;
    for (let p = 0; p < columns.length; p++) {
      for (let q = p + 1; q < columns.length; q++) {
        const [x, y] = [columns[p], columns[q]];
        const [xx, yy, xy] = [dot(on, x, x), dot(on, y, y), dot(on, x, y)];
        if (!(Math.abs(on.nearest(xy)) > 1e-100)) continue;
        worst = Math.max(worst, Math.abs(on.nearest(xy)) / Math.sqrt(on.nearest(xx) * on.nearest(yy)));
        const [gap, twice] = [on.sub(yy, xx), on.add(xy, xy)];
        const root = on.sqrt(on.add(on.mul(gap, gap), on.mul(twice, twice)));
        const tangent = on.div(twice, on.nearest(gap) < 0 ? on.sub(gap, root) : on.add(gap, root));
        const cosine = on.div(one, on.sqrt(on.add(one, on.mul(tangent, tangent))));
        for (const all of [columns, turns]) {
          [all[p], all[q]] = [
            plus(on, all[p], on.sub(on.of(0), tangent), all[q]),
            plus(on, all[q], tangent, all[p]),
          ].map((column) => times(on, column, cosine));
        }
      }
    }
    // The arithmetic's own precision is reached when a sweep gains nothing.
    if (worst < 1e-24 || (worst < 1e-5 && worst > before / 2)) break;
    before = worst;
  }
  const lengths = columns.map((column) => on.sqrt(dot(on, column, column)));
  const order = [...lengths.keys()].sort((x, y) => on.nearest(on.sub(lengths[y], lengths[x])));
  return [order.map((j) => columns[j]), order.map((j) => turns[j]), order.map((j) => lengths[j])];
}

const signsFor = <T>(on: Arithmetic<T>, count: number): number[] =>
  Array.from({ length: count }, () => on.anySign?.() ?? 1);

const signed = <T>(on: Arithmetic<T>, columns: T[][], signs: number[]): Grid<T> =>
  fromColumns(columns.map((column, j) => times(on, column, on.of(signs[j]))));

export function qr<T>(on: Arithmetic<T>, [a]: Grid<T>[]): Grid<T>[] {
  const { columns, unit } = normalised(on, a);
  const [q, r] = reflect(on, columns);
  const signs = signsFor(on, q.length);
  const entry = (i: number, j: number): T => (j < i ? on.of(0) : on.mul(on.mul(r[j][i], unit), on.of(signs[i])));
  return [signed(on, q, signs), gridOf(q.length, a.cols, entry)];
}

export function svd<T>(on: Arithmetic<T>, [a]: Grid<T>[]): Grid<T>[] {
  if (a.rows < a.cols) return svd(on, [transposed(a)]).reverse();
  const { columns: given, unit } = normalised(on, a);
  const [columns, turns, lengths] = orthogonalise(on, given);
  // Reflections give a column of zeros a direction too.
  const [directions, r] = reflect(on, columns);
  const signs = signsFor(on, a.cols);
  const leftSigns = signs.map((sign, j) => (on.nearest(r[j][j]) < 0 ? -sign : sign));
  return [signed(on, directions, leftSigns), fromColumns([times(on, lengths, unit)]), signed(on, turns, signs)];
}

/** Shifted to be positive definite, its eigenvectors are its singular vectors. */
export function eigenSymmetric<T>(on: Arithmetic<T>, [a]: Grid<T>[]): Grid<T>[] {
  const { columns, unit } = normalised(on, mirrored(a));
  const shift = on.of(2 * Math.hypot(...columns.flat().map(on.nearest)));
  const shifted = columns.map((column, j) => column.map((x, i) => (i === j ? on.add(x, shift) : x)));
  const [, turns, lengths] = orthogonalise(on, shifted);
  const values = lengths.map((length) => on.mul(on.sub(length, shift), unit));
  return [fromColumns([values.reverse()]), signed(on, turns.reverse(), signsFor(on, a.rows))];
}
