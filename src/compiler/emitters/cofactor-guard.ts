/**
 * Tests whether a 4×4 inverse by cofactors is within 8·n·ε·κ. It chooses a path, and refuses nothing.
 *
 * The last column of adj A holds the four 3×3 minors of A's first three rows. If the products in those minors are G times
 * as large as they are, the inverse errs by about G·ε·κ. G is small for random matrices and for transforms, whatever
 * their scale and translation, and large only when those three rows are nearly dependent.
 */
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import type { Condition, Value } from "../tree.js";
import { flipLanes, inPairs, type Row, sum, sumLanes } from "../vectors.js";

/** The worst matrices that a search could find at this limit err by under a third of what is promised. */
const GROWTH_LIMIT = 48;

/** With ‖A‖² and |det A| within these, the inverse is finite, and whatever underflows is too small to matter. */
const LARGEST = { f64: 1e100, f32: 1e14 };
const SMALLEST = { f64: 1 / LARGEST.f64, f32: 1 / LARGEST.f32 };

/** Of four entries: the sum of the products of each three, and the sum of all. */
function sumsOfProducts(on: Machine, row: Row): { ofThree: Value; ofOne: Row } {
  if (on.width === 1) {
    const [a, b, c, d] = row;
    const ofOne = [on.keep(on.add(a, b)), on.keep(on.add(c, d))];
    return { ofThree: on.add(on.mul(on.mul(a, b), ofOne[1]), on.mul(on.mul(c, d), ofOne[0])), ofOne };
  }
  const [x, y = flipLanes(on, x, 2)] = row;
  const half = on.keep(on.mul(on.mul(x, y), flipLanes(on, on.keep(on.add(x, y)), 1)));
  return { ofThree: on.add(half, flipLanes(on, half, 1)), ofOne: row };
}

/** The test, for when the last column of adj A is known. */
type Guard = (column: Row, determinant: Value, reciprocal: Value) => Condition;

/** Each target does the sums at the point, and in the form, that measured fastest. */
export function cofactorGuard(on: Machine, loadRow: (row: number) => Row): Guard {
  const { parks } = on.target;
  const hold = parks === "for room" ? on.park : on.keep;
  const squared = (row: Row): Row => row.map((value) => on.keep(on.mul(value, value)));
  const sumOf = (row: Row): Value => sumLanes(on, sum(on, row));
  const top = range(3).map((row) => squared(loadRow(row)));

  // Two bounds on the square of the products' size. The one by columns is loose where the rows differ much in length.
  const columnAt = (at: number): Value[] => top.map((row) => row[at]);
  const columnSums = top[0].map((_, at) => on.keep(sum(on, columnAt(at))));
  const { ofThree, ofOne } = sumsOfProducts(on, columnSums);
  const byColumns = hold(ofThree);
  const total = hold(sumOf([...ofOne, ...squared(loadRow(3))]));
  // JavaScript seldom needs this bound, and keeping the squares for it would cost registers, so it sums the rows afresh.
  const lengths = parks === "never" ? squared(range(3).map((row) => sumOf(loadRow(row).map(on.abs)))) : top.map(sumOf);
  const byRows = hold(inPairs(lengths, on.mul));

  const isSmall = (x: Value): Condition => on.less(x, on.byPrecision(LARGEST));
  // V8 moves arithmetic down to its first use, when the entries would have left the registers. Testing `byColumns`
  // here, needless as that is, makes V8 compute it now.
  if (parks === "never")
    on.require(on.all([isSmall(total), on.less(byColumns, on.constant(Number.POSITIVE_INFINITY))]));
  return (column, determinant, reciprocal) => {
    const allowed = on.keep(on.mul(sumOf(squared(column)), on.constant(GROWTH_LIMIT ** 2)));
    const notTiny = on.less(on.byPrecision(SMALLEST), on.abs(determinant));
    const inRange = {
      never: notTiny,
      "for room": on.all([isSmall(total), notTiny]),
      "for order": isSmall(on.add(total, on.abs(reciprocal))),
    };
    return on.all([inRange[parks], on.any([on.less(byColumns, allowed), on.less(byRows, allowed)])]);
  };
}
