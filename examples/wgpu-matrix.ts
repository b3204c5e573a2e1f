// A TypeScript adapter for a column-major library that has 4×4 matrices only.
import { defineBackend } from "matmark";
import { mat4, mat4d } from "wgpu-matrix";

const apis = { f64: mat4d, f32: mat4 };
const flipped = (at: number): number => 4 * (at % 4) + (at >> 2);
const allFour = (...sizes: number[]): boolean => sizes.every((size) => size === 4);

export default defineBackend<Float64Array | Float32Array>({
  name: "wgpu-matrix",
  precisions: ["f64", "f32"],
  matrix: (values, _rows, _cols, precision) => apis[precision].create().map((_, at) => values[flipped(at)]),
  values: (matrix) => matrix.map((_, at) => matrix[flipped(at)]),
  multiply(m, k, n, precision) {
    const { multiply } = apis[precision];
    return allFour(m, k, n) ? (out, a, b) => multiply(a, b, out) : undefined;
  },
  similarity(m, n, precision) {
    const { create, multiply, transpose } = apis[precision];
    const scratch = create();
    return allFour(m, n) ? (out, a, b) => multiply(multiply(a, b, out), transpose(a, scratch), out) : undefined;
  },
  invert: inverse,
  invertSpd: inverse,
});

function inverse(n: number, precision: "f64" | "f32") {
  const invert = apis[precision].inverse;
  return n === 4 ? <M extends Float64Array | Float32Array>(out: M, a: M): M => invert(a, out) : undefined;
}
