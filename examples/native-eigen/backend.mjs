// Native Eigen as a backend. Build it first, which takes a while: node examples/native-eigen/addon.mjs
import { addon, fromEigen, toEigen } from "./addon.mjs";

// One crossing into C++ costs more than a small product, so each call does this many. It adds about 1 ns to each.
const BATCH = 64;

/** `timed` makes the function to time out of the addon's. */
const factory =
  (name, timed) =>
  (...sizesAndPrecision) => {
    const call = addon[[name, ...sizesAndPrecision].join(" ")];
    return call && timed(call);
  };

const oneResult =
  (call) =>
  (out, a, b = a) => {
    call(BATCH, out.address, a.address, b.address);
    return out;
  };

const severalResults = (call) => (outs, a) => {
  call(BATCH, outs[0].address, outs[1].address, (outs[2] ?? a).address, a.address);
  return outs;
};

export default {
  name: "eigen-native",
  version: addon.version,
  precisions: ["f64", "f32"],
  batch: BATCH,
  ownMemory: true,
  matrix: toEigen,
  values: (matrices, rows, cols) => fromEigen(matrices, rows, cols, BATCH),
  multiply: factory("multiply", oneResult),
  similarity: factory("similarity", oneResult),
  invert: factory("invert", oneResult),
  eigenSymmetric: factory("eigenSymmetric", severalResults),
  svd: factory("svd", severalResults),
  qr: factory("qr", severalResults),
};
