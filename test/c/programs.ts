// Compiles formulas to C with each toolchain, and runs them in a process of their own.
import { execFile, execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { wholeHeader } from "../../dist/formula/c/files.js";
import { graphOf } from "../../dist/language/formula.js";
import { folderWith, ROOT } from "../support/cli.js";
import { lacksCommand } from "../support/programs.js";

const FLAGS = existsSync("/proc/cpuinfo") ? readFileSync("/proc/cpuinfo", "utf8") : "";
const SETS = {
  sse2: { flags: [], bytes: 16 },
  avx2: { flags: ["-mavx2", "-mfma"], bytes: 32 },
  avx512f: { flags: ["-march=skylake-avx512"], bytes: 64 },
};
const SANITIZERS = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
export const STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"];

const onX86 = Object.entries(SETS)
  .filter(([set]) => FLAGS.includes(` ${set} `))
  .flatMap(([set, { flags, bytes }]) =>
    ["gcc", "clang"].flatMap((command) => [
      { name: `${command} ${set}`, command, bytes, flags: [...flags, "-O2", "-std=gnu11"] },
      {
        name: `${command} ${set} as C++`,
        command,
        bytes,
        flags: [...flags, "-O3", "-ffp-contract=fast", "-xc++", "-std=c++17"],
      },
      { name: `${command} ${set} sanitized`, command, bytes, flags: [...flags, ...SANITIZERS, "-std=c11"] },
    ]),
  );
const onArm = { bytes: 16, runner: "qemu-aarch64" };

/** Those that this processor can run. */
export const TOOLCHAINS = [
  ...onX86,
  { name: "plain C", command: "gcc", bytes: 0, flags: ["-O2", "-std=c11", "-U__SSE2__", "-U__ARM_NEON"] },
  { name: "gcc aarch64", command: "aarch64-linux-gnu-gcc", flags: ["-O2", "-static"], ...onArm },
  { name: "clang aarch64", command: "clang", flags: ["--target=aarch64-linux-gnu", "-O2", "-static"], ...onArm },
].map((each) => ({
  ...each,
  isMissing: [each.command, ...(each.runner ? [each.runner, "aarch64-linux-gnu-gcc"] : [])].some(lacksCommand),
}));

export const WAYS = ["one call", "batch", "blocks"];

/** What an output holds before the call, and every gap between items. */
const UNTOUCHED = 7;

function thunkOf({ graph, precision }, at) {
  const type = precision === "f64" ? "double" : "float";
  const all = [...graph.outputs, ...graph.inputs];
  const one = all.map(({ kind }, k) => `${kind === "scalar" ? "*" : ""}((${type} *)p[${k}] + i * s[${k}])`);
  const many = ["count", ...all.map((_, k) => `(${type} *)p[${k}], s[${k}]`), "refused"];
  return `#include "f${at}.h"
    static size_t call${at}(int way, size_t count, void **p, const size_t *s, unsigned char *refused) {
      size_t total = 0;
      for (size_t i = 0; way == 0 && i < count; i++) total += refused[i] = !f${at}(${one});
      return way == 0 ? total : (way == 1 ? f${at}_batch : f${at}_blocks)(${many});
    }\n`;
}

/** A job's arrays, outputs first. With `inPlace`, each output is an input of its size while there is one left. */
function arraysOf({ outputs, inputs }, lanes, { way, items, shared = {}, inPlace, gap = 0 }) {
  const group = way === "blocks" ? lanes : 1;
  const free = new Set(inPlace ? inputs.filter(({ name }) => !(name in shared)) : []);
  return [...outputs, ...inputs].map((matrix, at) => {
    const [size, isOutput] = [matrix.rows * matrix.cols, at < outputs.length];
    if (!isOutput && matrix.name in shared) return { same: -1, stride: 0, values: [shared[matrix.name]].flat() };
    const stride = group * size + gap;
    const placesOf = (item) =>
      Array.from({ length: size }, (_, e) => Math.floor(item / group) * stride + e * group + (item % group));
    const values = Array(Math.max(0, Math.ceil(items.length / group) * stride - gap)).fill(UNTOUCHED);
    for (const [index, item] of isOutput ? [] : items.entries())
      for (const [e, place] of placesOf(index).entries()) values[place] = [item[matrix.name]].flat()[e];
    const twin = isOutput && [...free].findLast(({ rows, cols }) => rows * cols === size);
    free.delete(twin);
    return { same: twin ? outputs.length + inputs.indexOf(twin) : -1, stride, values, placesOf };
  });
}

/** Throws if anything has changed but the outputs of the items that stand. */
function outcomeOf({ outputs }, arrays, count, take, round) {
  const [[total], refused] = [take(1), take(count)];
  if (total !== refused.filter(Boolean).length || refused.some((flag) => flag > 1))
    throw new Error(`it counts ${total} refusals in ${refused}`);
  const after = arrays.map(({ values }) => take(values.length));
  const expected = arrays.map(({ values }) => values.map(round));
  for (const [at, { same }] of arrays.entries()) if (same >= 0) expected[at] = expected[same];
  const results = refused.map((isRefused, item) => {
    if (isRefused) return null;
    for (const at of outputs.keys())
      for (const place of arrays[at].placesOf(item)) expected[at][place] = after[at][place];
    return Object.fromEntries(
      outputs.map(({ name }, at) => [name, arrays[at].placesOf(item).map((place) => after[at][place])]),
    );
  });
  const changed = after.findIndex((values, at) =>
    values.some((value, place) => !Object.is(value, expected[at][place])),
  );
  if (changed >= 0) throw new Error(`it changed what it should have left in array ${changed}`);
  return results;
}

/**
 * For each [formula, precision], the function that takes jobs and gives each one's results: for each item its outputs by name, or null.
 * All the headers go in one file.
 */
export async function compiledToC(wanted, { command, flags, runner }) {
  const formulas = wanted.map(([made, precision]) => ({ graph: graphOf(made, "it"), precision }));
  const table = formulas.map(({ precision }, at) => `{ call${at}, f${at}_lanes, ${precision === "f64" ? 8 : 4} }`);
  const cwd = folderWith({
    ...Object.fromEntries(
      formulas.map(({ graph, precision }, at) => [`f${at}.h`, wholeHeader(graph, precision, `f${at}`)]),
    ),
    "formulas.h": `${formulas.map(thunkOf).join("")}static const Formula FORMULAS[] = { ${table} };\n`,
  });
  await promisify(execFile)(
    command,
    [...flags, ...STRICT, "-I.", join(ROOT, "test/c/driver.c"), "-o", "program", "-lm"],
    { cwd, maxBuffer: 1e8 },
  );
  const run = (numbers) => {
    const [file, ...args] = [runner ?? [], join(cwd, "program")].flat();
    const bytes = execFileSync(file, args, {
      input: new Uint8Array(Float64Array.from(numbers).buffer),
      maxBuffer: 1e9,
      env: { ASAN_OPTIONS: "detect_leaks=0", PATH: process.env.PATH },
    });
    return Array.from(new Float64Array(new Uint8Array(bytes).buffer));
  };
  const lanes = run([]);
  return formulas.map(({ graph, precision }, which) =>
    Object.assign(
      (jobs) => {
        const arrays = jobs.map((job) => arraysOf(graph, lanes[which], job));
        const printed = run(
          jobs.flatMap(({ way, items }, at) =>
            [which, WAYS.indexOf(way), items.length, arrays[at].length].concat(
              arrays[at]
                .toReversed()
                .flatMap(({ same, stride, values }) => [same, stride, values.length].concat(same < 0 ? values : [])),
            ),
          ),
        );
        let end = formulas.length;
        const take = (count) => {
          end += count;
          return printed.slice(end - count, end);
        };
        return jobs.map(({ items }, at) =>
          outcomeOf(graph, arrays[at], items.length, take, precision === "f64" ? Number : Math.fround),
        );
      },
      { lanes: lanes[which] },
    ),
  );
}
