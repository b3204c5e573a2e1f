/** mathjs is fastest on its dense matrices: nested arrays are converted on each call, and a declared data type gains nothing. */
import { add, dotMultiply, inv, type Matrix, matrix, multiply, subtract, transpose } from "mathjs";
import { defineBackend, type Unary } from "./backend.js";

const invert: Unary<Matrix> = (_out, a) => {
  try {
    return inv(a);
  } catch (error) {
    if (String(error).includes("determinant is zero")) return null;
    throw error;
  }
};

export default defineBackend<Matrix>({
  name: "mathjs",
  precisions: ["f64"],
  matrix(values, rows, cols) {
    const nested: number[][] = [];
    for (let i = 0; i < rows; i++) nested.push(Array.prototype.slice.call(values, i * cols, (i + 1) * cols));
    return matrix(nested);
  },
  values: (dense) => Array.prototype.concat(...dense.valueOf()),
  multiply: () => (_out, a, b) => multiply(a, b),
  similarity: () => (_out, a, b) => multiply(multiply(a, b), transpose(a)),
  invert: () => invert,
  invertSpd: () => invert,
  add: () => (_out, a, b) => add(a, b),
  subtract: () => (_out, a, b) => subtract(a, b),
  transpose: () => (_out, a) => transpose(a),
  multiplyElements: () => (_out, a, b) => dotMultiply(a, b),
  scaleByDiagonal: () => (_out, a, d) => dotMultiply(a, multiply(d, transpose(d))),
  addScaled: (_rows, _cols, factor) => (_out, a, b) => add(multiply(a, factor), b),
  transformPoints: () => (_out, points, transform) => multiply(points, transpose(transform)),
});
