// A TypeScript adapter for a column-major library, at 4×4 only.
// A short form of the built-in backend `wgpu-matrix`, which is the one to race.
import { defineBackend } from "matmark";
import { mat4 } from "wgpu-matrix";

const { multiply, inverse, transpose } = mat4;
const allFour = (...sizes: number[]): boolean => sizes.every((size) => size === 4);

export default defineBackend<number[] | Float32Array>({
  name: "wgpu-matrix",
  precisions: ["f64", "f32"],
  valueLayout: "column-major",
  matrix: (values, _rows, _cols, precision) => (precision === "f64" ? Array.from(values) : Float32Array.from(values)),
  values: (matrix) => matrix,
  multiply: (m, k, n) => (allFour(m, k, n) ? (out, a, b) => multiply(a, b, out) : undefined),
  invert: (n) => (allFour(n) ? (out, a) => inverse(a, out) : undefined),
  transpose: (rows, cols) => (allFour(rows, cols) ? (out, a) => transpose(a, out) : undefined),
});
