// The kernel as a program uses it that imports one product and nothing else. Race it with --calls first.
import { multiply4x4x4 } from "matmark/kernel";

export default {
  name: "multiply4x4x4",
  precisions: ["f64"],
  matrix: (values) => Float64Array.from(values),
  values: (matrix) => matrix,
  multiply: (m, k, n) => (m === 4 && k === 4 && n === 4 ? multiply4x4x4 : undefined),
};
