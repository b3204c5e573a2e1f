import { describe, expect, it } from "vitest";
import { BUILT_IN_NAMES } from "../../dist/backends/registry.js";
import { unpack } from "../../dist/benchmarks/pool.js";
import { selectCases } from "../../dist/benchmarks/select.js";
import { trialCache } from "../../dist/benchmarks/trial.js";
import { loadBackend } from "../../dist/index.js";
import { approachFor } from "../../dist/measure/worker/approach.js";
import { Loop } from "../../dist/measure/worker/loop.js";
import { checkRoundTrip, verify } from "../../dist/measure/worker/verify.js";

const cases = selectCases({
  suite: ["core", "tracking", "geometry", "basics"],
  operation: [],
  shape: [],
  precision: [],
});
const trialOf = trialCache(7);

describe.each(BUILT_IN_NAMES)("%s", (name) => {
  it("gives the exact answers on every case it should support, and declines the rest", async () => {
    const backend = await loadBackend(name);
    expect(backend.name).toBe(name);
    for (const one of cases) {
      const trial = trialOf(one);
      const offered = one.precision === "f64" || !["ml-matrix", "mathjs"].includes(name);
      const fits =
        name !== "gl-matrix" ||
        one.operation.suite === "geometry" ||
        (one.shape === "4x4" && one.operation.name !== "elementwise-product");
      if (offered && fits) {
        const loop = new Loop(backend, trial.graph, one.precision, unpack(trial.pool));
        checkRoundTrip(loop);
        expect(verify(loop, unpack(trial.pool)), `${one.operation.name} ${one.shape}`).toBeLessThan(
          one.precision === "f64" ? 1e-11 : 1e-2,
        );
        loop.free();
      } else {
        expect(() => approachFor(backend, trial.graph, one.precision)).toThrow(
          expect.objectContaining({ status: "unsupported" }),
        );
      }
    }
  });
});

describe.each(BUILT_IN_NAMES.filter((name) => !name.startsWith("fused")))("%s", (name) => {
  it("multiplies row-major values in the right order, and refuses a zero matrix", async () => {
    const backend = await loadBackend(name);
    const make = (values) =>
      backend.matrix(
        Array(backend.batch ?? 1)
          .fill(values)
          .flat(),
        2,
        2,
        "f64",
      );
    const read = (matrix) => Array.from(backend.values(matrix, 2, 2)).slice(0, 4);
    expect(read(backend.multiply(2, 2, 2, "f64")(make([0, 0, 0, 0]), make([1, 2, 3, 4]), make([5, 6, 7, 8])))).toEqual([
      19, 22, 43, 50,
    ]);
    const refused = backend.invert(2, "f64")(make([1, 1, 1, 1]), make([0, 0, 0, 0]));
    expect(refused && read(refused)).toEqual(backend.batch ? Array(4).fill(Number.NaN) : null);
  });
});
