import { unpack } from "../../src/benchmarks/pool.js";

/** A trial's samples, with their numbers in ordinary arrays. */
export function samplesOf({ pool }) {
  const { sample } = unpack(pool);
  return Array.from({ length: pool.size }, (_, at) => {
    const { inputs, answers, tolerance } = sample(at);
    return {
      inputs: inputs.map((input) => [...input]),
      answers: answers.map((answer) => ({ ...answer, values: [...answer.values] })),
      tolerance,
    };
  });
}
