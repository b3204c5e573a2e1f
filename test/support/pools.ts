import { sampleOf, unpack } from "../../src/benchmarks/pool.js";
import { DOUBLE_DOUBLE } from "../../src/reference/double-double.js";
import { evaluate } from "../../src/reference/evaluate.js";

/** A trial's samples, with their numbers in ordinary arrays. */
export function samplesOf({ pool }, length = pool.size) {
  const whole = unpack(pool);
  return Array.from({ length }, (_, at) => {
    const { inputs, answers } = sampleOf(whole, at);
    return {
      inputs: inputs.map((input) => [...input]),
      answers: answers.map((answer) => ({ ...answer, values: [...answer.values] })),
    };
  });
}

/** The harness's own answers to a formula, with inputs and outputs by name. */
export function answersTo(graph, given) {
  const inputs = graph.inputs.map(({ name, rows, cols }) => ({ rows, cols, values: given[name] }));
  const results = evaluate(DOUBLE_DOUBLE, graph, inputs);
  return Object.fromEntries(
    graph.outputs.map(({ name, step }) => [name, results[step].values.map(({ high }) => high)]),
  );
}
