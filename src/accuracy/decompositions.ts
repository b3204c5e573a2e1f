/** The matrices that `accuracy` has decomposed, and how it judges the factors. */
import type { Precision } from "../backends/backend.js";
import { between, inUnits, type Random, withSingularValues } from "../benchmarks/random.js";
import { mirrored, transposed } from "../language/algebra.js";
import { PRIMITIVES } from "../language/primitives.js";
import { sizesAt } from "../language/shapes.js";
import { DOUBLE_DOUBLE as on } from "../reference/double-double.js";
import { invariantsOf } from "../reference/factors.js";
import { EPSILON, largestMagnitude, type NumberGrid } from "../reference/matrix.js";
import type { Problem } from "./judge.js";
import { edited, extremeScale, type Kind, spoiled } from "./kinds.js";

export const DECOMPOSERS = { "eigen-symmetric": "eigenSymmetric", svd: "svd", qr: "qr" } as const;

export type Decomposition = (typeof DECOMPOSERS)[keyof typeof DECOMPOSERS];

/** The first is easy, so that a backend has made its code before any time is counted as a hang. */
export function kindsFor(primitive: Decomposition): Pick<Kind, "name" | "draw">[] {
  const isSymmetric = primitive === "eigenSymmetric";
  const spectrum =
    (value: (random: Random, at: number, precision: Precision) => number): Kind["draw"] =>
    (random, n, precision) =>
      withSingularValues(
        random,
        Array.from({ length: n }, (_, at) => value(random, at, precision)),
        isSymmetric,
      );
  const ordinary = spectrum((random) => between(random, -1, 1));
  const draws: Record<string, Kind["draw"]> = {
    ordinary,
    "rank-deficient": spectrum((random, at) => (at % 2 === 0 ? between(random, 0.5, 1) : 0)),
    "rank one or zero, exactly": (random, n) => {
      const factor = Array.from({ length: n }, () => Math.round(between(random, -1.5, 2.5)));
      return inUnits({ rows: n, cols: n, values: Array(n * n).fill(random() < 0.25 ? 0 : 1) }, factor);
    },
    "repeated values": spectrum((_random, at) => (at === 0 ? 3 : 1)),
    "clustered values": spectrum(
      (random, _at, precision) => 1 + random() * Math.sqrt(EPSILON[precision]) ** between(random, 1, 2),
    ),
    graded: (random, n, precision) =>
      inUnits(
        ordinary(random, n, precision),
        Array.from({ length: n }, () => EPSILON[precision] ** random()),
      ),
    "scaled very small": extremeScale(-1),
    "scaled very large": extremeScale(1),
    "holds NaN": spoiled(Number.NaN),
    "holds Infinity": spoiled(Number.POSITIVE_INFINITY),
  };
  /** What is not finite goes to both triangles, whichever it was in. */
  const symmetrised = (a: NumberGrid): NumberGrid => {
    const { values } = transposed(a);
    return mirrored(edited(a, (value, at) => (Number.isFinite(values[at]) ? value : values[at])));
  };
  return Object.entries(draws).map(([name, draw]) => ({
    name,
    draw: (...given) => (isSymmetric ? symmetrised(draw(...given)) : draw(...given)),
  }));
}

/** The larger of the residual, as a share of ‖A‖, and the loss of orthogonality. Those bound the values' error too. */
export function decompositionError(primitive: Decomposition, a: NumberGrid, all: number[]): number {
  const { shapes, core } = PRIMITIVES[primitive];
  const unit = 2 ** Math.floor(Math.log2(largestMagnitude(a.values) || 1));
  const rest = [...all];
  const factors = sizesAt(shapes, "results", [a.rows, a.cols]).map((size, which) => ({
    ...size,
    values: rest.splice(0, size.rows * size.cols).map((value) => on.of(which === core ? value / unit : value)),
  }));
  const scaled = a.values.map((value) => value / unit);
  const [whole, second, ...grams] = invariantsOf(on, primitive, factors);
  const distance = (values: typeof whole.values, right: (at: number) => number): number =>
    largestMagnitude(values.map((value, at) => on.nearest(on.sub(value, on.of(right(at))))));
  const residuals = (primitive === "qr" ? [whole, second] : [whole]).map(({ values }) =>
    distance(values, (at) => scaled[at]),
  );
  const negative = primitive === "svd" ? -second.values[0].high : 0;
  return Math.max(
    Math.max(...residuals, negative) / (Math.hypot(...scaled) || 1),
    ...grams.map(({ values, cols }) => distance(values, (at) => (at % (cols + 1) === 0 ? 1 : 0))),
  );
}

/** Factors are accurate to within 16·n·ε. None are owed for a matrix that is not finite. */
export function decompositionProblem(primitive: Decomposition, matrix: NumberGrid, precision: Precision): Problem {
  const isOwed = matrix.values.every(Number.isFinite);
  return {
    matrix,
    judge(response) {
      if ("refusal" in response) return { outcome: "refused", pass: !isOwed };
      const values = response.values.map(Number);
      if (!values.every(Number.isFinite)) return { outcome: "flagged", pass: !isOwed };
      if (!isOwed) return { outcome: "wrong", pass: false };
      const error = Math.min(decompositionError(primitive, matrix, values), Number.MAX_VALUE);
      const pass = error <= 16 * matrix.rows * EPSILON[precision];
      return { outcome: pass ? "accurate" : "wrong", pass, error };
    },
  };
}
