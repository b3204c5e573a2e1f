// mine.mjs: swap the loops for calls to your own library.
export default {
  name: "mine",
  precisions: ["f64"],
  // Values are row-major, in and out.
  matrix: (values) => Float64Array.from(values),
  values: (matrix) => matrix,
  // The factory runs once; the function it returns is timed.
  multiply: (m, k, n) => (out, a, b) => {
    out.fill(0);
    for (let i = 0; i < m; i++) {
      for (let p = 0; p < k; p++) {
        const weight = a[i * k + p];
        for (let j = 0; j < n; j++) out[i * n + j] += weight * b[p * n + j];
      }
    }
    return out;
  },
};
