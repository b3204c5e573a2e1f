// A CommonJS adapter for a library that allocates its results: `out` is ignored.
// A short form of the built-in backend `numeric`, which is the one to race.
const numeric = require("numeric");

// What numeric.dot chooses at these sizes, less its look at the operands' dimensions.
const product = numeric.dotMMsmall;

module.exports = {
  name: "numeric",
  version: numeric.version,
  precisions: ["f64"],
  matrix: (values, rows, cols) =>
    Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => values[i * cols + j])),
  values: (matrix) => matrix.flat(),
  multiply: () => (_out, a, b) => product(a, b),
  similarity: () => (_out, a, b) => product(product(a, b), numeric.transpose(a)),
  invert: () => (_out, a) => numeric.inv(a),
  invertSpd: () => (_out, a) => numeric.inv(a),
  add: () => (_out, a, b) => numeric.add(a, b),
  subtract: () => (_out, a, b) => numeric.sub(a, b),
  transpose: () => (_out, a) => numeric.transpose(a),
  multiplyElements: () => (_out, a, b) => numeric.mul(a, b),
};
