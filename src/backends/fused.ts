import { compileGraph } from "../formula/compile.js";
import type { Flat } from "../kernel/entries.js";
import { fastestArray } from "./arrays.js";
import { defineBackend } from "./backend.js";

export default defineBackend<Flat>({
  name: "fused",
  precisions: ["f64", "f32"],
  matrix: (values, _rows, _cols, precision) => fastestArray(values, precision),
  values: (matrix) => matrix,
  fuse: compileGraph,
});
