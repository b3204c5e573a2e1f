import { compileGraph } from "../formula/compile.js";
import type { Flat } from "../kernel/entries.js";
import { fastestArray } from "./arrays.js";
import { defineBackend } from "./backend.js";

type Evaluate = (out: Record<string, Flat>, inputs: Record<string, Flat>) => Record<string, Flat> | null;

export default defineBackend<Flat>({
  name: "fused",
  precisions: ["f64", "f32"],
  matrix: (values, _rows, _cols, precision) => fastestArray(values, precision),
  values: (matrix) => matrix,
  fuse(formula, precision) {
    const { evaluate, copies } = compileGraph<Evaluate>(formula, precision);
    // A formula that copies to WebAssembly is fastest on typed arrays.
    return Object.assign(
      evaluate,
      copies && precision === "f64" && { matrix: (values: ArrayLike<number>) => new Float64Array(values) },
    );
  },
});
