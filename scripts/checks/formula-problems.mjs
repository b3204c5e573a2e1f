// The formulas that `formula-figures` races, and each way to run them. Each way's process loads this file.
import { forLibraries } from "../../dist/benchmarks/answers.js";
import { drawInputs } from "../../dist/benchmarks/draw.js";
import { seededRandom } from "../../dist/benchmarks/random.js";
import { kalmanStep } from "../../dist/benchmarks/tracking/kalman-step.js";
import { transport } from "../../dist/benchmarks/tracking/transport.js";
import { compileBatch, formula, general } from "../../dist/formula/index.js";
import { loadBackend } from "../../dist/index.js";
import { graphOf } from "../../dist/language/formula.js";
import { Loop } from "../../dist/measure/worker/loop.js";

const BATCH = 1024;
/** Single calls walk this many sets of inputs. */
const POOL = 64;

/** The filters of a batch share F, Q and R. */
function filter(n, m, otherInputs) {
  const made = kalmanStep.formula(n, m);
  const inputs = { ...made.inputs, ...otherInputs };
  return { formula: formula({ ...made, name: `filter${n}x${m}`, inputs }), shared: ["F", "Q", "R"] };
}

export const PROBLEMS = {
  "filter, 6 states, 3 measured": () => filter(6, 3),
  "filter, 8 and 4": () => filter(8, 4),
  transport: () => ({ formula: formula({ ...transport.formula(), name: "transport" }), shared: [] }),
  "filter, 15 and 3, F dense": () => filter(15, 3, { F: general(15, 15) }),
};

/** Gives `call()`, how many items that takes, and `first()`, the first item's outputs. `way` may be a backend's name. */
export async function setUp(problem, way) {
  const { formula: made, shared } = PROBLEMS[problem]();
  const graph = graphOf(made, "it");
  const random = seededRandom(1, graph.name);
  const sets = Array.from({ length: BATCH }, (_, index) => drawInputs(graph, made, random, index));
  const entriesOf = (input, count) => Float64Array.from(sets.slice(0, count).flatMap((set) => set[input].values));
  const inputs = graph.inputs.map(({ name }, at) => entriesOf(at, shared.includes(name) ? 1 : BATCH));
  const outputs = graph.outputs.map(({ rows, cols }) => new Float64Array(BATCH * rows * cols));

  if (way === "batch" || way === "in place") {
    const evaluate = compileBatch(made);
    const moved = (array) => (way === "batch" ? array : Object.assign(evaluate.array(array.length), array));
    const byName = (matrices, arrays) => Object.fromEntries(matrices.map(({ name }, at) => [name, moved(arrays[at])]));
    const [out, given] = [byName(graph.outputs, outputs), byName(graph.inputs, inputs)];
    const first = () => Object.values(out).flatMap((all) => [...all.subarray(0, all.length / BATCH)]);
    return { items: BATCH, call: () => evaluate(out, given), first };
  }
  if (way === "eigen-native") {
    const { addon, fromEigen, toEigen } = await import("../../examples/native-eigen/addon.mjs");
    const constants = graph.steps.filter(({ from }) => from === "constant");
    const values = [...outputs, ...inputs, ...constants.map(({ entries }) => entries)];
    const arrays = [...graph.outputs, ...graph.inputs, ...constants].map(({ rows, cols }, at) =>
      toEigen(values[at], rows, cols),
    );
    const first = () => graph.outputs.flatMap(({ rows, cols }, at) => [...fromEigen(arrays[at], rows, cols, 1)]);
    // Holding the arrays, and not only their addresses, keeps them from being collected.
    const call = () => addon[graph.name](BATCH, ...arrays.map(({ address }) => address));
    return addon[graph.name] && { items: BATCH, call, first };
  }
  const pool = { size: POOL, inputs: graph.inputs.map((_, at) => entriesOf(at, POOL)) };
  const steps = forLibraries(graph, "f64", (index) => sets[index], POOL);
  const loop = new Loop(await loadBackend(way), steps, "f64", pool);
  function first() {
    loop.runOrRefuse(1, 0, 1);
    return graph.outputs.flatMap((_, at) => Array.from(loop.output(at)));
  }
  return { items: POOL, call: () => loop.run(1, 0, POOL), first };
}
