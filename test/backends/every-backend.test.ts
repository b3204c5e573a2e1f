import { describe, expect, it } from "vitest";
import { BUILT_IN_NAMES } from "../../dist/backends/registry.js";
import { unpack } from "../../dist/benchmarks/pool.js";
import { selectCases } from "../../dist/benchmarks/select.js";
import { trialCache } from "../../dist/benchmarks/trial.js";
import { loadBackend } from "../../dist/index.js";
import { approachFor } from "../../dist/measure/translate/approach.js";
import { Loop } from "../../dist/measure/worker/loop.js";
import { checkRoundTrip, verify } from "../../dist/measure/worker/verify.js";
import { POOL } from "../support/races.js";

const cases = selectCases({
  suite: ["core", "tracking", "geometry", "basics", "decompositions"],
  operation: [],
  shape: [],
  precision: [],
});
const trialOf = trialCache(7, 2 * POOL);

/** The graphics libraries stop at 4×4. */
const smallBut =
  (...lacking) =>
  ({ operation, shape }) =>
    (operation.suite === "geometry" || (shape === "4x4" && operation.suite !== "decompositions")) &&
    ![...lacking, "elementwise-product", "splat"].includes(operation.name);
const SUPPORTS = {
  mathjs: ({ operation }) => operation.name !== "svd",
  numeric: ({ operation }) => operation.name !== "qr",
  baseline: ({ operation }) => ["tracking", "geometry"].includes(operation.suite),
  "gl-matrix": smallBut(),
  mathcat: smallBut(),
  "wgpu-matrix": smallBut("bounds-check"),
  three: smallBut("bounds-check", "add", "scaled-sum"),
  eigen: ({ operation }) =>
    operation.suite === "geometry"
      ? ["inversion-transform", "splat"].includes(operation.name)
      : !["elementwise-product", "diagonal-scaling"].includes(operation.name),
};
const F64_ONLY = ["ml-matrix", "mathjs", "three", "mathcat", "numeric", "eigen"];

describe.each(BUILT_IN_NAMES)("%s", (name) => {
  it("gives the exact answers on every case it should support, and declines the rest", async () => {
    const backend = await loadBackend(name);
    expect(backend).toMatchObject({ name, precisions: F64_ONLY.includes(name) ? ["f64"] : ["f64", "f32"] });
    // numeric's eigensolver is now and then off by thousands of roundings, more often as the size grows.
    const isUnsound = ({ operation, shape }) =>
      name === "numeric" && operation.name === "eigen-symmetric" && shape !== "3x3";
    for (const one of cases.filter((each) => !isUnsound(each))) {
      const trial = trialOf(one);
      if (backend.precisions.includes(one.precision) && (SUPPORTS[name]?.(one) ?? true)) {
        const loop = new Loop(backend, trial.graph, one.precision, unpack(trial.pool));
        checkRoundTrip(loop, unpack(trial.pool));
        expect(verify(loop, unpack(trial.pool)), `${one.operation.name} ${one.shape}`).toBeLessThan(
          one.precision === "f64" ? 1e-10 : 1e-2,
        );
        loop.matrices.free();
      } else {
        expect(() => approachFor(backend, trial.graph, one.precision)).toThrow(
          expect.objectContaining({ status: "unsupported" }),
        );
      }
    }
  });
});

describe.each(BUILT_IN_NAMES.filter((name) => !/^(fused|baseline)/.test(name)))("%s", (name) => {
  it("multiplies row-major values in the right order, and gives no believable inverse of a zero matrix", async () => {
    const backend = await loadBackend(name);
    const make = (...values) =>
      backend.matrix(
        Array(backend.batch ?? 1)
          .fill(values)
          .flat(),
        3,
        3,
        "f64",
      );
    const filled = (value) => make(...Array(9).fill(value));
    const read = (matrix) => Array.from(backend.values(matrix, 3, 3)).slice(0, 9);
    const [a, swap] = [make(1, 2, 3, 4, 5, 6, 7, 8, 9), make(0, 1, 0, 0, 0, 1, 1, 0, 0)];
    expect(read(backend.multiply(3, 3, 3, "f64")(filled(0), a, swap))).toEqual([3, 1, 2, 6, 4, 5, 9, 7, 8]);
    const refused = backend.invert(3, "f64")(filled(1), filled(0));
    const givesNaN = backend.batch || ["wgpu-matrix", "eigen"].includes(name);
    expect(refused && read(refused).filter(Number.isFinite)).toEqual(givesNaN ? [] : null);
  });
});
