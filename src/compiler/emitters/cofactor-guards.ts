/** Two tests of whether a 4×4 inverse by cofactors is within 8·n·ε·κ. They choose a path, and refuse nothing. */
import type { Machine } from "../machine.js";
import type { Condition, Value } from "../tree.js";
import { inPairs, sum, sumLanes } from "../vectors.js";

/** It is shown the entries as they come to hand, so that they need not be held. */
export interface Guard {
  seeRows?(values: Value[]): void;
  seeCofactors?(values: Value[]): void;
  passes(determinant: Value, reciprocal: Value): Condition;
}

const sumOfSquares = (on: Machine, values: Value[]): Value =>
  on.park(
    sum(
      on,
      values.map((value) => on.mul(value, value)),
    ),
  );

const GROWTH_LIMIT = 48;

/**
 * Below this limit on 1/det², ‖A‖⁶ does not underflow and adj(A) / det(A) is finite. Overflow needs no limit of its
 * own: an infinite ‖A‖⁶ fails the test on G.
 */
const MAX_RECIPROCAL_SQUARED = { f64: 1e300, f32: 1e36 };

/**
 * The rounding error is at most about 0.4·ε·κ·G, where G = ‖A‖³ / ‖adj A‖ and κ are in Frobenius norms. G is near 7
 * for a typical matrix, and large only when several singular values are small.
 */
export function growthGuard(on: Machine): Guard {
  const [entries, cofactors]: Value[][] = [[], []];
  return {
    seeRows: (values) => entries.push(sumOfSquares(on, values)),
    seeCofactors: (values) => cofactors.push(sumOfSquares(on, values)),
    passes(_determinant, reciprocal) {
      const [norm, adjugate] = [entries, cofactors].map((squares) => sumLanes(on, sum(on, squares)));
      return on.all([
        on.less(on.mul(on.mul(norm, norm), norm), on.mul(adjugate, on.constant(GROWTH_LIMIT ** 2))),
        on.less(on.mul(reciprocal, reciprocal), on.byPrecision(MAX_RECIPROCAL_SQUARED)),
      ]);
    },
  };
}

const HADAMARD_LIMIT = 256;

/** Added to each row's squared length. Then their product does not underflow, and even f32 can hold the inverse. */
const LEAST_SQUARE = 1e-70;

/**
 * Half the arithmetic, but it needs f64's range and sends on one random matrix in fifty. Each cofactor errs by about
 * ε times the product of its rows' lengths, so the inverse errs by about ε·H, where H is the product of all four
 * lengths over |det A|. Four rows of one length have H ≤ κ³/16 or so, and so H ≤ 256 keeps that within 16·ε·κ.
 */
export function hadamardGuard(on: Machine, rows: Value[][]): Guard {
  const squares = rows.map((row) => on.add(sumOfSquares(on, row), on.constant(LEAST_SQUARE)));
  const product = on.keep(inPairs(squares, on.mul));
  // The later test implies this one, which makes V8 do these sums now, while the entries are in registers.
  on.require(on.less(product, on.constant(Number.POSITIVE_INFINITY)));
  return {
    passes: (determinant) =>
      on.less(product, on.mul(on.mul(on.constant(HADAMARD_LIMIT ** 2), determinant), determinant)),
  };
}
