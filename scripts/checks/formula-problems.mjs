// The formulas that `formula-figures` races, with their inputs and their rivals. Each way's process loads this file.
import { LuDecomposition, Matrix, MatrixTransposeView as Transposed } from "ml-matrix";
import numeric from "numeric";
import { adapt } from "../../dist/backends/peers/numeric.js";
import { seededRandom } from "../../dist/benchmarks/random.js";
import { TO_BOUND, TO_FREE } from "../../dist/benchmarks/tracking/jacobians.js";
import {
  compile,
  compileBatch,
  constant,
  formula,
  general,
  positiveDefinite,
  sparse,
} from "../../dist/formula/index.js";
import { graphOf } from "../../dist/language/formula.js";

const { addeq, subeq, subeqV } = numeric;
const adapter = adapt(numeric);
const zeros = (rows, cols) => adapter.matrix(Array(rows * cols).fill(0), rows, cols);
const [timesVector, byRows] = [adapter.multiply(2, 2, 1), adapter.multiplyABt(2, 2, 2)];

const BATCH = 1024;
/** Single calls walk this many sets of inputs. */
const POOL = 64;
const _ = null;
const grid = (rows, cols, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));

function filter(n, m, isDense) {
  const sensor = grid(m, n, (i, j) => (i === j ? 1 : 0));
  const H = constant(sensor);
  const [ownH, unit] = [new Matrix(sensor), Matrix.eye(m)];
  const ownHt = ownH.transpose();
  const rowsH = adapter.matrix(sensor.flat(), m, n);
  const [propagate, project] = [adapter.similarity(n, n), adapter.multiply(m, n, m)];
  const [x1, dx, y, P1, dP, PHt, K, S] = [
    [n, 1],
    [n, 1],
    [m, 1],
    [n, n],
    [n, n],
    [n, m],
    [n, m],
    [m, m],
  ].map((shape) => zeros(...shape));
  return {
    formula: formula({
      name: `filter${n}x${m}`,
      inputs: {
        x: general(n, 1),
        P: positiveDefinite(n),
        z: general(m, 1),
        F: isDense ? general(n, n) : sparse(grid(n, n, (i, j) => (i === j ? 1 : j === i + m ? _ : 0))),
        Q: positiveDefinite(n),
        R: positiveDefinite(m),
      },
      compute({ x, P, z, F, Q, R }) {
        const [x1, P1] = [F.multiply(x), F.similarity(P).add(Q)];
        const PHt = P1.multiply(H.transpose());
        const W = H.similarity(P1).add(R).invertSpd();
        return { x: x1.add(PHt.multiply(W).multiply(z.subtract(H.multiply(x1)))), P: P1.subtract(PHt.similarity(W)) };
      },
    }),
    shared: ["F", "Q", "R"],
    constants: [[sensor.flat(), m, n]],
    // Products are reused, constants are transposed once, and sums are made in place.
    mlMatrix({ x, P, z, F, Q, R }) {
      const [x1, P1] = [F.mmul(x), F.mmul(P).mmul(new Transposed(F)).add(Q)];
      const PHt = P1.mmul(ownHt);
      const K = PHt.mmul(new LuDecomposition(ownH.mmul(PHt).add(R)).solve(unit));
      return { x: x1.sub(K.mmul(ownH.mmul(x1).sub(z))), P: P1.sub(K.mmul(new Transposed(PHt))) };
    },
    numeric({ x, P, z, F, Q, R }) {
      timesVector(x1, F, x);
      addeq(propagate(P1, F, P), Q);
      byRows(K, byRows(PHt, P1, rowsH), numeric.inv(addeq(project(S, rowsH, PHt), R)));
      subeqV(x1, timesVector(dx, K, subeqV(timesVector(y, rowsH, x1), z)));
      return { x: x1, P: subeq(P1, byRows(dP, K, PHt)) };
    },
  };
}

function transport() {
  const [first, second, propagate] = [adapter.multiply(6, 8, 8), adapter.multiply(6, 8, 6), adapter.similarity(6, 6)];
  const [FT, M, result] = [zeros(6, 8), zeros(6, 6), zeros(6, 6)];
  return {
    formula: formula({
      name: "transport",
      inputs: { F: TO_BOUND, T: general(8, 8), J: TO_FREE, C: positiveDefinite(6) },
      compute: ({ F, T, J, C }) => ({ C: F.multiply(T).multiply(J).similarity(C) }),
    }),
    shared: [],
    constants: [],
    mlMatrix({ F, T, J, C }) {
      const M = F.mmul(T).mmul(J);
      return { C: M.mmul(C).mmul(new Transposed(M)) };
    },
    numeric: ({ F, T, J, C }) => ({ C: propagate(result, second(M, first(FT, F, T), J), C) }),
  };
}

export const PROBLEMS = {
  "filter, 6 states, 3 measured": () => filter(6, 3, false),
  "filter, 8 and 4": () => filter(8, 4, false),
  transport,
  "filter, 15 and 3, F dense": () => filter(15, 3, true),
};

function drawn({ kind, rows, entries }, random) {
  const values = entries.map((fixed) => fixed ?? 2 * random() - 1);
  if (kind !== "positiveDefinite") return values;
  const root = Matrix.from1DArray(rows, rows, values);
  return root.mmul(root.transpose()).add(Matrix.eye(rows)).to1DArray();
}

/** Each way gives `call(i)`, how many items one call takes, and `first()`, the first item's outputs after `call(0)`. */
function waysFor(problem) {
  const graph = graphOf(problem.formula, "it");
  const random = seededRandom(1, graph.name);
  const byName = (matrices, each) => Object.fromEntries(matrices.map((matrix) => [matrix.name, each(matrix)]));
  const once = byName(graph.inputs, (input) => drawn(input, random));
  const items = Array.from({ length: BATCH }, () =>
    byName(graph.inputs, (input) => (problem.shared.includes(input.name) ? once[input.name] : drawn(input, random))),
  );
  const pool = (make) =>
    items.slice(0, POOL).map((item) => byName(graph.inputs, (input) => make(item[input.name], input)));
  const all = ({ name }) =>
    Float64Array.from(problem.shared.includes(name) ? once[name] : items.flatMap((item) => item[name]));
  const outputs = (count) => byName(graph.outputs, ({ rows, cols }) => new Float64Array(count * rows * cols));
  const firstOf = (out) => graph.outputs.flatMap(({ name, rows, cols }) => [...out[name].subarray(0, rows * cols)]);

  function onLibrary(step, make, read) {
    const given = pool(make);
    const kept = [];
    const call = (i) => {
      kept[0] = step(given[i % POOL]);
    };
    return { items: 1, call, first: () => graph.outputs.flatMap(({ name }) => read(kept[0][name])) };
  }
  return {
    mlMatrix: () =>
      onLibrary(
        problem.mlMatrix,
        (values, { rows, cols }) => Matrix.from1DArray(rows, cols, values),
        (matrix) => matrix.to1DArray(),
      ),
    numeric: () =>
      onLibrary(
        problem.numeric,
        (values, { rows, cols }) => adapter.matrix(values, rows, cols),
        (matrix) => matrix.flat(),
      ),
    one() {
      const [evaluate, given, out] = [
        compile(problem.formula),
        pool((values) => Float64Array.from(values)),
        outputs(1),
      ];
      return { items: 1, call: (i) => evaluate(out, given[i % POOL]), first: () => firstOf(out) };
    },
    batch() {
      const [evaluate, given, out] = [compileBatch(problem.formula), byName(graph.inputs, all), outputs(BATCH)];
      return { items: BATCH, call: () => evaluate(out, given), first: () => firstOf(out) };
    },
    async eigen() {
      const { addon, fromEigen, toEigen } = await import("../../examples/native-eigen/addon.mjs");
      const results = graph.outputs.map(({ name, rows, cols }) => toEigen(outputs(BATCH)[name], rows, cols));
      const given = [...graph.inputs.map((input) => [all(input), input.rows, input.cols]), ...problem.constants];
      const arrays = [...results, ...given.map((each) => toEigen(...each))];
      const first = () => graph.outputs.flatMap(({ rows, cols }, at) => [...fromEigen(results[at], rows, cols, 1)]);
      return (
        addon[graph.name] && {
          items: BATCH,
          // Holding the arrays, and not only their addresses, keeps them from being collected.
          call: () => addon[graph.name](BATCH, ...arrays.map(({ address }) => address)),
          first,
        }
      );
    },
  };
}

export const setUp = (problem, way) => waysFor(PROBLEMS[problem]())[way]();
