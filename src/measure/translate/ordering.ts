/** A formula may count on the order of a decomposition's values. The user of a library that has another would sort them. */
import { range } from "../../compiler/ranges.js";
import { gridOf, mirrored } from "../../language/algebra.js";
import { PRIMITIVES } from "../../language/primitives.js";
import type { BackendCall, CallList, Held } from "./calls.js";

const PROBES = 8;

/** The places of the values from `first` on, in their right order. */
function orderOf(factory: string, values: ArrayLike<number>, first: number, count: number): number[] {
  const direction = factory === "svd" ? -1 : 1;
  return range(count).sort((x, y) => direction * (values[first + x] - values[first + y]));
}

/** Tries the call on a few matrices. A fault is left for verifying to find. */
function isInOrder(
  { backend, precision }: CallList,
  { factory, run, operands, results }: BackendCall,
  core: number,
): boolean {
  const made = new Set<unknown>();
  const matrixOf = ({ rows, cols }: Held, seed: number): unknown => {
    const grid = gridOf(rows, cols, (i, j) => Math.sin((seed + 3 * i + 7 * j) ** 2));
    const { values } = rows === cols ? mirrored(grid) : grid;
    const matrix = backend.matrix(
      Array(backend.batch ?? 1)
        .fill(values)
        .flat(),
      rows,
      cols,
      precision,
    );
    made.add(matrix);
    return matrix;
  };
  try {
    return range(PROBES).every((seed) => {
      const given: unknown[] = run(
        results.map((result) => matrixOf(result, 0)),
        matrixOf(operands[0], seed),
      );
      for (const matrix of given) made.add(matrix);
      const { rows } = results[core];
      return orderOf(factory, backend.values(given[core], rows, 1), 0, rows).every((place, at) => place === at);
    });
  } catch {
    return true;
  } finally {
    for (const matrix of made) backend.free?.(matrix);
  }
}

/** The results of the list's latest call, which is a decomposition's, in the formula's order. */
export function ordered(list: CallList, primitive: "svd" | "eigenSymmetric"): Held[] {
  const [call, { core = 0 }, { backend, precision }] = [list.calls[list.calls.length - 1], PRIMITIVES[primitive], list];
  const { results: unsorted } = call;
  if (isInOrder(list, call, core)) return unsorted;
  const count = unsorted[core].rows;
  const run = (_outs: unknown, ...matrices: unknown[]): unknown[] => {
    const all = unsorted.map(({ rows, cols }, at) => backend.values(matrices[at], rows, cols));
    const orders = range(backend.batch ?? 1).map((item) => orderOf(primitive, all[core], item * count, count));
    return unsorted.map(({ rows, cols }, which) => {
      const values: number[] = [];
      for (let at = 0; at < all[which].length; at += count)
        for (const place of orders[Math.floor(at / (rows * cols))]) values.push(all[which][at + place]);
      return backend.matrix(values, rows, cols, precision);
    });
  };
  const results = unsorted.map((result) => list.result(result));
  list.calls.push({ factory: "scalars", name: "the sorting", run, operands: unsorted, results, guards: list.guards });
  list.composed.push(`${primitive} sorted in plain JavaScript`);
  return results;
}
