import type { Entries } from "../kernel/entries.js";
import { free, lend } from "../kernel/lent-arrays.js";
import { defineBackend } from "./backend.js";
import fusedBatch from "./fused-batch.js";

export default defineBackend<Entries>({
  ...fusedBatch,
  name: "fused-in-place",
  ownMemory: true,
  matrix(values, _rows, _cols, precision) {
    const array = lend(precision === "f64" ? Float64Array : Float32Array, values.length);
    array.set(values);
    return array;
  },
  free,
});
