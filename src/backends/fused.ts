import { compileGraph } from "../formula/compile.js";
import type { Entries } from "../kernel/entries.js";
import { defineBackend } from "./backend.js";

export default defineBackend<Entries>({
  name: "fused",
  precisions: ["f64", "f32"],
  matrix: (values, _rows, _cols, precision) => new (precision === "f64" ? Float64Array : Float32Array)(values),
  values: (matrix) => matrix,
  fuse: compileGraph,
});
