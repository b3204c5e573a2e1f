/**
 * The positive-definite inverse over scalars: A = L·D·Lᵀ, so A⁻¹ = Mᵀ·D⁻¹·M with M = L⁻¹. No step compares
 * entries of different rows, so the units that each row carries do not affect the accuracy.
 */
import { ASYMMETRY_LIMIT } from "../../src/kernel/limits.js";
import { type Machine, range, sum, type Value } from "./machine.js";

export function invertSpd(on: Machine, n: number): void {
  const entry = (i: number, j: number): Value => on.load({ operand: "a", offset: i * n + j }, 1);
  const subtractAll = (start: Value, terms: Value[]): Value => on.keep(terms.reduce((x, y) => on.sub(x, y), start));

  const lower: Value[][] = [];
  const reciprocals: Value[] = [];
  const asymmetry: Value[] = [];
  for (const i of range(n)) {
    const upper = range(i).map((j) => on.keep(entry(j, i)));
    const gaps = upper.map((value, j) => {
      const gap = on.keep(on.sub(value, entry(i, j)));
      return on.mul(on.mul(gap, reciprocals[j]), gap);
    });
    const gapSum = i > 0 ? on.park(sum(on, gaps)) : undefined;
    const scaled: Value[] = []; // row i of L·D
    for (const j of range(i))
      scaled[j] = subtractAll(
        upper[j],
        range(j).map((k) => on.mul(scaled[k], lower[j][k])),
      );
    lower[i] = scaled.map((value, j) => on.keep(on.mul(value, reciprocals[j])));
    const pivot = subtractAll(
      entry(i, i),
      scaled.map((value, j) => on.mul(value, lower[i][j])),
    );
    reciprocals[i] = on.keep(on.div(on.constant(1), pivot));
    if (gapSum) asymmetry.push(on.mul(gapSum, reciprocals[i]));
  }

  // −M below its unit diagonal.
  const negated: Value[][] = [];
  for (const i of range(n)) {
    negated[i] = range(i).map((j) =>
      subtractAll(
        lower[i][j],
        range(i)
          .slice(j + 1)
          .map((k) => on.mul(lower[i][k], negated[k][j])),
      ),
    );
  }
  const weighted = negated.map((row, k) => row.map((value) => on.keep(on.mul(value, reciprocals[k]))));
  const later = (i: number, j: number): Value[] =>
    range(n)
      .slice(i + 1)
      .map((k) => on.mul(weighted[k][i], negated[k][j]));
  const diagonal = range(n).map((i) => on.keep(sum(on, [reciprocals[i], ...later(i, i)])));

  // D[i] ≤ A[i][i], so passing this test implies passing the one that ASYMMETRY_LIMIT describes. No entry of a
  // positive-definite matrix is larger than its diagonal's largest, so the diagonal speaks for the whole result.
  on.require(
    on.all([
      ...reciprocals.map((reciprocal) => on.less(on.constant(0), reciprocal)),
      on.less(sum(on, asymmetry), on.byPrecision({ f64: ASYMMETRY_LIMIT.f64 ** 2, f32: ASYMMETRY_LIMIT.f32 ** 2 })),
      on.less(sum(on, diagonal), on.byPrecision({ f64: 1e308, f32: 1e38 })),
    ]),
  );
  for (const i of range(n)) {
    on.store({ operand: "out", offset: i * n + i }, 1, diagonal[i]);
    for (const j of range(i)) {
      const value = on.keep(i < n - 1 ? on.sub(sum(on, later(i, j)), weighted[i][j]) : on.neg(weighted[i][j]));
      on.store({ operand: "out", offset: i * n + j }, 1, value);
      on.store({ operand: "out", offset: j * n + i }, 1, value);
    }
  }
}
