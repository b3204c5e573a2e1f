import { compileGraph } from "../formula/compile.js";
import type { Flat } from "../kernel/entries.js";
import { fastestArray } from "./arrays.js";
import { defineBackend } from "./backend.js";

type Evaluate = (out: Record<string, Flat>, inputs: Record<string, Flat>) => Record<string, Flat> | null;

/** Of the latest formula, whose matrices are made next. One that copies is fastest on typed arrays. */
let copies = false;

export default defineBackend<Flat>({
  name: "fused",
  precisions: ["f64", "f32"],
  matrix: (values, _rows, _cols, precision) =>
    copies && precision === "f64" ? new Float64Array(values) : fastestArray(values, precision),
  values: (matrix) => matrix,
  fuse(formula, precision) {
    const compiled = compileGraph<Evaluate>(formula, precision);
    ({ copies } = compiled);
    return compiled.evaluate;
  },
});
