// Matrices that decompositions get wrong, and the bounds that their factors must keep.
import { expect } from "vitest";
import { seededRandom } from "../../src/benchmarks/random.js";
import { grid } from "../formula/reference.js";

export const ARRAYS = { f64: Float64Array, f32: Float32Array };
export const EPSILON = { f64: 2 ** -52, f32: 2 ** -23 };
const RUNS = Number(process.env.PROPERTY_RUNS ?? 1);

function sum(count, term) {
  let total = 0;
  for (let at = 0; at < count; at++) total += term(at);
  return total;
}
export const norm = (rows) => Math.hypot(...rows.flat());

/** The residual as a share of ‖A‖, and the loss of orthogonality, both in Frobenius's norm. Checks order and zeros too. */
function errorsOf(name, m, n, a, factors) {
  const k = Math.min(m, n);
  const unit = Math.max(...a.map(Math.abs)) || 1;
  const [left, core, right] = name === "eigenSymmetric" ? [factors[1], ...factors] : factors;
  const term = (i, j, p) =>
    left[i * k + p] * (name === "qr" ? core[p * n + j] / unit : (core[p] / unit) * right[j * k + p]);
  const residual = grid(m, n, (i, j) => sum(k, (p) => term(i, j, p)) - a[i * n + j] / unit);
  const gram = (x) => grid(k, k, (p, q) => sum(x.length / k, (i) => x[i * k + p] * x[i * k + q]) - Number(p === q));
  if (name === "qr")
    expect(
      core.filter((x, at) => (at % n < Math.floor(at / n) ? x !== 0 : at % n === Math.floor(at / n) && x < 0)),
    ).toEqual([]);
  else
    expect(core).toEqual(
      core
        .toSorted((x, y) => (name === "svd" ? Math.abs(y) - Math.abs(x) : x - y))
        .map(name === "svd" ? Math.abs : Number),
    );
  return [norm(residual) / (norm([a.map((x) => x / unit)]) || 1), ...[left, right ?? left].map((x) => norm(gram(x)))];
}

export function expectFactors(name, m, n, precision, a, factors) {
  const worst = factors
    ? Math.max(...errorsOf(name, m, n, a, factors)) / (Math.max(m, n) * EPSILON[precision])
    : Number.NaN;
  if (!(worst <= 16)) expect.fail(`off by ${worst}·n·ε for ${JSON.stringify(a)}`);
}

export function hardMatrices(name, m, n, precision) {
  const random = seededRandom(m * 100 + n, name);
  const any = () => 2 * random() - 1;
  const list = (length, entry) => Array.from({ length }, entry);
  const range = precision === "f64" ? 300 : 35;
  const ofRank = (rank, entry) => {
    const x = grid(rank, Math.max(m, n), entry);
    const y = name === "eigenSymmetric" ? x : grid(rank, n, entry);
    return (i, j) => sum(rank, (p) => x[p][i] * y[p][j]);
  };
  const graded = (decades) => {
    const scales = list(32, () => 10 ** (-decades * random()));
    return (i, j) => any() * scales[i] * scales[j];
  };
  const scaled = (factor) => () => factor * any();
  const nearIdentity = (gap, other) => (i, j) => Number(i === j) + gap * other(i, j);
  const zeroColumn = (col) => (i, j) => (j === col || (name === "eigenSymmetric" && i === col) ? 0 : any());
  const kinds = () => [
    any,
    any,
    () => 0,
    () => 1,
    (i, j) => (i === j ? Math.round(2 * any()) : 0),
    () => (random() < 0.6 ? 0 : Math.round(2 * any())),
    zeroColumn(Math.floor(random() * n)),
    ofRank(1, () => Math.round(3 * any())),
    ofRank(Math.ceil(random() * Math.min(m, n)), any),
    nearIdentity(1, ofRank(1, any)),
    nearIdentity(10 ** (-18 * random()), any),
    graded(8),
    graded(range / 2),
    scaled(10 ** (range * any())),
    scaled(10 ** -range),
    scaled(10 ** range),
  ];
  return list(Math.max(m, n) > 12 ? 1 : 2 * RUNS, kinds)
    .flat()
    .map((entry) => grid(m, n, entry))
    .map((rows) => grid(m, n, (i, j) => (name === "eigenSymmetric" && j < i ? rows[j][i] : rows[i][j])))
    .map((rows) => [...ARRAYS[precision].from(rows.flat())]);
}

/** From public bug reports on other libraries, with the values that are right. */
// biome-ignore format: a report on each line
export const REPORTED = [
  ["svd", "sloisel/numeric issue 75", [[1.2314470096270005, -8.927990819795772], [0.0710192233504547, -0.5148893692907976]], [9.027493373499137, 1.7638746519353526e-18]],
  ["svd", "sloisel/numeric issue 86", [[308.2985565973347, 308.2985565973347, 308.2985565973347, 308.2985565973347], [306.8843430349616, 306.8843430349616, 306.8843430349616, 306.8843430349616], [306.8843430349616, 306.8843430349616, 306.8843430349616, 306.8843430349616], [306.17723625377505, 306.17723625377505, 306.17723625377505, 306.17723625377505]], [1228.2483462231894, 0, 0, 0]],
  ["svd", "danilosalvati/svd-js issue 5", [[-896, -896], [-19, -19]], [1267.4202144513872, 0]],
  ["svd", "dmalhotra/pvfmm issue 5", [[267.2136, -267.2136, -230.9624], [-4383.1704, 4383.1704, -4383.1704], [0, 0, 0]], [7593.901076109894, 406.650413536184, 0]],
  ["svd", "JuliaLinearAlgebra/GenericLinearAlgebra.jl issue 81", [[1, 0, 0, 0], [0, 2, 1, 0], [0, 1, 2, 0], [0, 0, 0, -1]], [3, 1, 1, 1]],
  ["svd", "lauerfab/MLweb issue 5", [[-0.5, -0.5, 1, -1.5, 1.5, 0], [0.5, 0.5, -1, 1.5, -1.5, 0]], [3.4641016151377544, 0]],
  ["eigenSymmetric", "sloisel/numeric issue 89", [[1, 0, 0], [0, -1, 0], [0, 0, 1]], [-1, 1, 1]],
  ["eigenSymmetric", "dimforge/nalgebra issue 1109", [[-19884.07, -10.07188, 11.277279, -188560.63], [-10.07188, 12.518197, 1.3770627, -102.97504], [11.277279, 1.3770627, 14.587362, 113.26099], [-188560.63, -102.97504, 113.26099, -1788112.3]], [-1807996.4721596325, 0.0013738054109808885, 11.925443414861277, 15.28090141216648]],
  ["eigenSymmetric", "taichi-dev/taichi issue 8468", [[0, 0, 0], [0, 0, 0], [0, 0, 1]], [0, 0, 1]],
  ["eigenSymmetric", "JuliaArrays/StaticArrays.jl issue 956", [[1, 1e-10], [1e-10, 1]], [0.9999999999, 1.0000000001]],
  ["qr", "josdejong/mathjs issue 1669", [[0, 1], [1, 0]]],
  ["qr", "tensorflow/tfjs issue 1058", [[0, 2, 2], [1, 1, 1], [0, 1, 2]]],
  ["qr", "mikera/vectorz issue 69", [[0, 0], [-1, 0]]],
];
