import { compileGraph } from "../formula/compile.js";
import { createEntries, type Entries } from "../kernel/entries.js";
import { defineBackend } from "./backend.js";

export default defineBackend<Entries>({
  name: "fused",
  precisions: ["f64", "f32"],
  matrix(values, _rows, _cols, precision) {
    const entries = createEntries(values.length, precision);
    entries.set(values);
    return entries;
  },
  values: (matrix) => matrix,
  fuse: compileGraph,
});
