// Builds addon.cpp for this processor on first use. It needs a C++ compiler (CXX) and Eigen's headers (EIGEN_INCLUDE).
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const source = fileURLToPath(new URL("addon.cpp", import.meta.url));
const { CXX = "c++", EIGEN_INCLUDE = "/usr/include/eigen3" } = process.env;
const flags = ["-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-shared", "-fPIC", `-I${EIGEN_INCLUDE}`];

/** The functions of one build, or none if that is not there and need not be made. */
function load(more, mustBuild) {
  const digest = createHash("sha256")
    .update(`${CXX} ${flags} ${more} ${readFileSync(source)}`)
    .digest("hex");
  const built = join(dirname(source), "build", `${digest.slice(0, 16)}.node`);
  if (!existsSync(built)) {
    if (!mustBuild) return {};
    const headers = `-I${join(dirname(process.execPath), "../include/node")}`;
    const linking = process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : [];
    const draft = `${built}.${process.pid}`;
    mkdirSync(dirname(built), { recursive: true });
    execFileSync(CXX, [...flags, ...more, ...linking, headers, source, "-o", draft]);
    renameSync(draft, built);
  }
  return createRequire(import.meta.url)(built);
}

// The decompositions take a minute to compile, so only running this file builds them.
const isMain = process.argv[1] !== undefined && import.meta.url === pathToFileURL(process.argv[1]).href;
export const addon = { ...load([], true), ...load(["-DDECOMPOSITIONS"], isMain) };

const LINE_BYTES = 64;

/** Where the addon keeps the entry that is at `at` among row-major matrices, one after another. */
function placeOf(at, rows, cols, { BYTES_PER_ELEMENT }) {
  const perLine = LINE_BYTES / BYTES_PER_ELEMENT;
  const [matrix, entry] = [Math.floor(at / (rows * cols)), at % (rows * cols)];
  return matrix * perLine * Math.ceil((rows * cols) / perLine) + (entry % cols) * rows + Math.floor(entry / cols);
}

/** The addon's functions take the `address`, which is good for as long as the `entries` are kept. */
export function toEigen(values, rows, cols, precision = "f64") {
  const Entries = precision === "f64" ? Float64Array : Float32Array;
  const bytes = new Uint8Array(placeOf(values.length, rows, cols, Entries) * Entries.BYTES_PER_ELEMENT + LINE_BYTES);
  const skipped = LINE_BYTES - (addon.addressOf(bytes) % LINE_BYTES);
  const entries = new Entries(bytes.buffer, skipped);
  for (let at = 0; at < values.length; at++) entries[placeOf(at, rows, cols, entries)] = values[at];
  return { entries, address: addon.addressOf(entries) };
}

export function fromEigen({ entries }, rows, cols, count) {
  return Float64Array.from({ length: count * rows * cols }, (_, at) => entries[placeOf(at, rows, cols, entries)]);
}
