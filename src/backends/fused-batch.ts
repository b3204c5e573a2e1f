import { compileGraphForBatches } from "../formula/compile.js";
import type { Entries } from "../kernel/entries.js";
import { defineBackend } from "./backend.js";

const LENGTH = 128;

type Named = Record<string, Entries>;

export default defineBackend<Entries>({
  name: "fused-batch",
  precisions: ["f64", "f32"],
  matrix: (values, _rows, _cols, precision) => new (precision === "f64" ? Float64Array : Float32Array)(values),
  values: (matrix) => matrix,
  batch: LENGTH,
  sharesInputs: true,
  fuse(formula, precision) {
    const evaluate: (out: Named, inputs: Named) => number[] = compileGraphForBatches(formula, precision);
    return (out, inputs) => {
      for (const item of evaluate(out, inputs)) {
        for (const { name, rows, cols } of formula.outputs)
          out[name].fill(Number.NaN, item * rows * cols, (item + 1) * rows * cols);
      }
      return out;
    };
  },
});
