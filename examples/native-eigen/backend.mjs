// Native Eigen as a backend. Build it first, which takes a while: node examples/native-eigen/addon.mjs
import { addon, fromEigen, toEigen } from "./addon.mjs";

// One crossing into C++ costs more than a small product, so each call does this many. It adds about 1 ns to each.
const BATCH = 64;

const factory =
  (name) =>
  (...sizesAndPrecision) => {
    const call = addon[[name, ...sizesAndPrecision].join(" ")];
    return (
      call &&
      ((out, a, b = a) => {
        call(BATCH, out.address, a.address, b.address);
        return out;
      })
    );
  };

export default {
  name: "eigen-native",
  version: addon.version,
  precisions: ["f64", "f32"],
  batch: BATCH,
  ownMemory: true,
  matrix: toEigen,
  values: (matrices, rows, cols) => fromEigen(matrices, rows, cols, BATCH),
  multiply: factory("multiply"),
  similarity: factory("similarity"),
  invert: factory("invert"),
};
