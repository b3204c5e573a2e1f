/** Checks that the harness's figures are true, against ratios that are known beforehand. Run it on an idle machine. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { median } from "simple-statistics";
import { caseLabel, type Key } from "../src/results/keys.js";
import type { Results } from "../src/results/schema.js";
import { built, NEVER, run, timeOf, withExtraWork, write } from "./checks/scratch.js";

const { values: flags } = parseArgs({
  options: { runtime: { type: "string", default: "node" }, full: { type: "string" } },
});

type Case = Omit<Key, "backend">;

function check(name: string, ratio: number, low: number, high: number): void {
  const passed = ratio >= low && ratio <= high;
  console.log(`${passed ? "ok  " : "MISS"}  ${name}: ${ratio.toFixed(3)} (allowed ${low} to ${high})`);
  if (!passed) process.exitCode = 1;
}

function checkPair(name: string, sources: [string, string], low: number, high: number): void {
  const backends = sources.map((source, at) => write(`pair-${at}.mjs`, source));
  const data = run(
    "--runtime",
    flags.runtime,
    "--operation",
    "gemm",
    "--precision",
    "f64",
    "--backend",
    backends.join(","),
  );
  for (const { operation, shape, precision } of data.results.filter(({ backend }) => backend === "first")) {
    const [first, second] = ["first", "second"].map((backend) =>
      timeOf(data, { operation, shape, precision, backend }),
    );
    check(`${name}, ${shape}`, second / first, low, high);
  }
}

const copyOf = (inner: string, name: string): string =>
  `import inner from ${JSON.stringify(built(`backends/${inner}.js`))}; export default { ...inner, name: "${name}" };`;

const BARE_LOOP = `
  const { mat4 } = require("gl-matrix");
  const pool = () => Array.from({ length: 64 }, () => Float64Array.from({ length: 16 }, () => 2 * Math.random() - 1));
  const [as, bs, out] = [pool(), pool(), new Float64Array(16)];
  function loop(calls) { for (let i = 0; i < calls; i++) mat4.multiply(out, as[i & 63], bs[i & 63]); }
  for (let i = 0; i < 2000; i++) loop(1000);
  const times = Array.from({ length: 41 }, () => {
    const start = performance.now();
    loop(500000);
    return 2 * (performance.now() - start);
  });
  console.log(times.sort((x, y) => x - y)[20]);`;

/** The machine's speed drifts, so the two take turns and the middle ratio counts. */
function checkBareLoop(): void {
  const key = { operation: "gemm", shape: "4x4", precision: "f64", backend: "gl-matrix" };
  const ratios = Array.from({ length: 7 }, () => {
    const data = run(...Object.entries(key).flatMap(([flag, value]) => [`--${flag}`, value]));
    const cpu =
      data.environment.pinned &&
      /(\d+)\s*$/.exec(execFileSync("taskset", ["-cp", String(process.pid)], { encoding: "utf8" }))?.[1];
    const [command, ...args] = [...(cpu ? ["taskset", "-c", cpu] : []), process.execPath, "-e", BARE_LOOP];
    return (
      timeOf(data, key) /
      Number(execFileSync(command, args, { encoding: "utf8", env: { ...process.env, FORCE_COLOR: "0" } }))
    );
  });
  check("gl-matrix's 4×4 product ÷ a bare loop", median(ratios), 0.85, 1.15);
}

function checkAlone(full: Results, one: Case): void {
  const alone = run("--operation", one.operation, "--shape", one.shape, "--precision", one.precision);
  const relative = (data: Results, backend: string): number =>
    timeOf(data, { ...one, backend }) / timeOf(data, { ...one, backend: "naive" });
  for (const { backend } of alone.results.filter((result) => result.status === "ok" && result.backend !== "naive")) {
    check(
      `${caseLabel(one)} ${backend}, alone ÷ in the full run`,
      relative(alone, backend) / relative(full, backend),
      0.85,
      1.15,
    );
  }
}

for (const inner of ["naive", "fixed-simd", "ml-matrix"]) {
  checkPair(`two copies of ${inner}`, [copyOf(inner, "first"), copyOf(inner, "second")], 0.95, 1.05);
}
checkPair(
  "naive doing the work twice",
  [withExtraWork("naive", "first", NEVER), withExtraWork("naive", "second", 1)],
  1.8,
  2.2,
);
if (flags.runtime === "node") {
  checkBareLoop();
  const full: Results = flags.full ? JSON.parse(readFileSync(flags.full, "utf8")) : run();
  for (const [operation, shape] of [
    ["gemm", "4x4"],
    ["gemm", "6x6"],
    ["inversion", "8x8"],
    ["similarity", "6x8"],
  ]) {
    checkAlone(full, { operation, shape, precision: "f64" });
  }
}
