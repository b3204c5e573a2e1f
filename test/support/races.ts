// Takes a backend through a formula's verification, in this process and untimed.
import { BUILT_IN_NAMES } from "../../dist/backends/registry.js";
import { unpack } from "../../dist/benchmarks/pool.js";
import { trialFor } from "../../dist/benchmarks/trial.js";
import { loadBackend } from "../../dist/index.js";
import { faultOf } from "../../dist/measure/fault.js";
import { Loop } from "../../dist/measure/worker/loop.js";
import { verify } from "../../dist/measure/worker/verify.js";

/** How many sets of inputs are drawn, of the thousands that a race may draw. */
export const POOL = Number(process.env.POOL ?? 128);

export const backends = Object.fromEntries(
  await Promise.all(BUILT_IN_NAMES.map(async (name) => [name, await loadBackend(name)])),
);

export const trialOf = (made, precision = "f64") =>
  trialFor(
    { operation: { name: made.name, file: import.meta.filename, formula: () => made }, shape: "1x1", precision },
    1,
    POOL,
  );

export function check(backend, { graph, precision, pool }) {
  const samples = unpack(pool);
  try {
    const loop = new Loop(backend, graph, precision, samples);
    verify(loop, samples);
    loop.matrices.free();
    return {
      status: "ok",
      ...loop.approach.manner,
      calls: loop.approach.calls.map(({ factory }) => factory).join(" "),
    };
  } catch (error) {
    return faultOf(error);
  }
}

/** naive, with one factory's results off by this share. */
export const offBy = (share, factory) => ({
  ...backends.naive,
  [factory](...sizes) {
    const right = backends.naive[factory](...sizes);
    return (out, a, b) => right(out, a, b).map((value) => value * (1 + share));
  },
});
