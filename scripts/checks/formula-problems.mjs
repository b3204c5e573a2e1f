// The formulas that `formula-figures` races, with their inputs and their rivals. Each way's process loads this file.
import { LuDecomposition, Matrix } from "ml-matrix";
import mlMatrix from "../../dist/backends/ml-matrix.js";
import { seededRandom } from "../../dist/benchmarks/random.js";
import { TO_BOUND, TO_FREE } from "../../dist/benchmarks/tracking/jacobians.js";
import { graphOf } from "../../dist/formula/formula.js";
import { compile, compileBatch, constant, formula, general, positiveDefinite, sparse } from "../../dist/fused/index.js";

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
    byHand({ x, P, z, F, Q, R }) {
      const [x1, P1] = [F.mmul(x), F.mmul(P).mmul(F.transpose()).add(Q)];
      const PHt = P1.mmul(ownHt);
      const K = PHt.mmul(new LuDecomposition(ownH.mmul(PHt).add(R)).solve(unit));
      return { x: x1.sub(K.mmul(ownH.mmul(x1).sub(z))), P: P1.sub(K.mmul(PHt.transpose())) };
    },
  };
}

function transport() {
  return {
    formula: formula({
      name: "transport",
      inputs: { F: TO_BOUND, T: general(8, 8), J: TO_FREE, C: positiveDefinite(6) },
      compute: ({ F, T, J, C }) => ({ C: F.multiply(T).multiply(J).similarity(C) }),
    }),
    shared: [],
    constants: [],
    byHand({ F, T, J, C }) {
      const M = F.mmul(T).mmul(J);
      return { C: M.mmul(C).mmul(M.transpose()) };
    },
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

/** A function that makes one call of the ml-matrix backend for each of the formula's steps. */
function stepByStep({ inputs, steps, outputs }) {
  const scope = [];
  const hold = (value) => `scope[${scope.push(value) - 1}]`;
  const lines = steps.map((step) => {
    if (step.from === "input") return `given.${inputs[step.input].name}`;
    const matrix = Matrix.from1DArray(step.rows, step.cols, step.entries ?? Array(step.rows * step.cols).fill(0));
    if (step.from === "constant") return hold(matrix);
    // Its Cholesky refuses the asymmetry that rounding leaves.
    const call = mlMatrix[step.primitive === "invertSpd" ? "invert" : step.primitive](step.rows);
    return `${hold(call)}(${[hold(matrix), ...step.operands.map((operand) => `m${operand}`)]})`;
  });
  const body = `${lines.map((line, at) => `const m${at} = ${line};`).join("")} return { ${outputs.map(({ name, step }) => `${name}: m${step}`)} };`;
  return new Function("scope", `return (given) => { ${body} };`)(scope);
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

  function onMlMatrix(step) {
    const given = pool((values, { rows, cols }) => Matrix.from1DArray(rows, cols, values));
    const kept = [];
    const call = (i) => {
      kept[0] = step(given[i % POOL]);
    };
    return { items: 1, call, first: () => graph.outputs.flatMap(({ name }) => kept[0][name].to1DArray()) };
  }
  return {
    steps: () => onMlMatrix(stepByStep(graph)),
    byHand: () => onMlMatrix(problem.byHand),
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
          call: () => addon[graph.name](BATCH, ...arrays.map(({ address }) => address)),
          first,
        }
      );
    },
  };
}

export const setUp = (problem, way) => waysFor(PROBLEMS[problem]())[way]();
