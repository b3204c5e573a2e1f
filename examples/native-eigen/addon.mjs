// Builds addon.cpp for this processor on first use. It needs a C++ compiler (CXX) and Eigen's headers (EIGEN_INCLUDE).
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const source = fileURLToPath(new URL("addon.cpp", import.meta.url));
const { CXX = "c++", EIGEN_INCLUDE = "/usr/include/eigen3" } = process.env;
const flags = ["-std=c++17", "-O3", "-DNDEBUG", "-march=native", "-shared", "-fPIC", `-I${EIGEN_INCLUDE}`];
const digest = createHash("sha256")
  .update(`${CXX} ${flags} ${readFileSync(source)}`)
  .digest("hex");
const built = join(dirname(source), "build", `${digest.slice(0, 16)}.node`);

if (!existsSync(built)) {
  const headers = `-I${join(dirname(process.execPath), "../include/node")}`;
  const linking = process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : [];
  const draft = `${built}.${process.pid}`;
  mkdirSync(dirname(built), { recursive: true });
  execFileSync(CXX, [...flags, ...linking, headers, source, "-o", draft]);
  renameSync(draft, built);
}

export const addon = createRequire(import.meta.url)(built);

const strideOf = (rows, cols) => 8 * Math.ceil((rows * cols) / 8);

/** Where the addon keeps the entry that is at `at` among row-major matrices, one after another. */
function placeOf(at, rows, cols) {
  const [matrix, entry] = [Math.floor(at / (rows * cols)), at % (rows * cols)];
  return matrix * strideOf(rows, cols) + (entry % cols) * rows + Math.floor(entry / cols);
}

export function toEigen(values, rows, cols) {
  const room = new Float64Array((values.length / (rows * cols)) * strideOf(rows, cols) + 16);
  const matrices = room.subarray(8 - addon.misalignment(room));
  for (let at = 0; at < values.length; at++) matrices[placeOf(at, rows, cols)] = values[at];
  return matrices;
}

export function fromEigen(matrices, rows, cols, count) {
  return Float64Array.from({ length: count * rows * cols }, (_, at) => matrices[placeOf(at, rows, cols)]);
}
