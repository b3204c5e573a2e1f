/** Prints the kernel's figures in docs/speed.md: a whole filter, and its own costs. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { median } from "simple-statistics";
import { markdownTable } from "../src/report/text/table.js";
import { figure, times } from "../src/results/figures.js";
import { groupBy } from "../src/results/keys.js";
import { raceFilter } from "./checks/filter-race.js";
import { built, run, timeOf, write } from "./checks/scratch.js";

async function printFilters(): Promise<void> {
  const rows: string[][] = [];
  for (let states = 6; states <= 15; states++) {
    const measured = states <= 8 ? Math.ceil(states / 2) : Math.floor(states / 3);
    const { rival, ns, resident, plain } = await raceFilter(states, measured);
    rows.push([`${states}, ${measured}`, rival, figure(ns), times(plain), times(resident)]);
  }
  console.log(`${markdownTable({ head: ["states, measured", "faster rival", ">ns", ">plain", ">resident"], rows })}\n`);
}

function copying(way: "resident" | "batch"): string {
  const length = way === "batch" ? 64 : 1;
  return `import { ${way} as kernel } from ${JSON.stringify(built(`kernel/${way}.js`))};
    export default {
      name: "${way}, copying", precisions: ["f64"], batch: ${length},
      matrix: (values) => Float64Array.from(values),
      values: (matrix) => matrix,
      multiply(m, k, n) {
        const multiply = kernel.multiply(m, k, n, "f64");
        const [x, y, z] = [[m, k], [k, n], [m, n]].map((shape) => kernel.matrix(...shape, "f64"${way === "batch" ? `, ${length}` : ""}));
        return (out, a, b) => {
          kernel.write(x, a);
          kernel.write(y, b);
          return kernel.read(multiply(z, x, y), out);
        };
      },
    };`;
}

/** The plain product after it has also been called on f32 arrays. */
const MIXED = `import inner from ${JSON.stringify(built("backends/fixed-js.js"))};
  export default { ...inner, name: "plain, both precisions", multiply(m, k, n, precision) {
    const multiply = inner.multiply(m, k, n, precision);
    for (let i = 0; i < 50; i++) multiply(new Float32Array(m * n), new Float32Array(m * k), new Float32Array(k * n));
    return multiply;
  } };`;

function printCopying(): void {
  const files = [copying("resident"), copying("batch"), MIXED].map((source, at) => write(`${at}.mjs`, source));
  const shapes = ["4x4", "6x6", "8x8"];
  const data = run(
    "--operation",
    "gemm",
    "--precision",
    "f64",
    "--shape",
    shapes.join(","),
    "--backend",
    ["fixed-js,fixed-simd,fixed-batch", ...files].join(","),
  );
  const rows = [...groupBy(data.results, ({ backend }) => backend).keys()].map((backend) => [
    backend,
    ...shapes.map((shape) => figure(timeOf(data, { operation: "gemm", shape, precision: "f64", backend }))),
  ]);
  console.log(`${markdownTable({ head: ["f64 product, ns", ...shapes.map((shape) => `>${shape}`)], rows })}\n`);
}

/** Every function of the 8-state filter, each called once. */
const FILTER = `const k = await kernel.loadResident(), m = (rows, cols) => k.matrix(rows, cols, "f64");
  for (const [a, b, c] of [[8, 8, 1], [4, 8, 1], [8, 4, 1], [4, 8, 8], [8, 4, 8]]) k.multiply(a, b, c, "f64")(m(a, c), m(a, b), m(b, c));
  for (const [a, b] of [[8, 8], [4, 8], [8, 4]]) k.similarity(a, b, "f64")(m(a, a), m(a, b), m(b, b));
  for (const [f, a, b] of [["add", 8, 8], ["add", 4, 4], ["add", 8, 1], ["subtract", 8, 8], ["subtract", 4, 1]]) k[f](a, b, "f64")(m(a, b), m(a, b), m(a, b));
  for (const a of [4, 8]) k.transpose(a, 8, "f64")(m(8, a), m(a, 8));
  k.multiplyElements(8, 8, "f64")(m(8, 8), m(8, 8), m(8, 8));
  k.solveSpd(4, 8, "f64")(m(4, 8), m(4, 4), m(4, 8))`;

function printLoading(): void {
  const stages = {
    "": "",
    " and loadResident()": "await kernel.loadResident()",
    " and an 8-state filter's first step": FILTER,
  };
  for (const [stage, then] of Object.entries(stages)) {
    const script = write(
      "load.mjs",
      `const start = performance.now(); const kernel = await import(${JSON.stringify(built("kernel/index.js"))}); ${then}; console.log(String(performance.now() - start));`,
    );
    const ms = Array.from({ length: 15 }, () => Number(execFileSync(process.execPath, [script], { encoding: "utf8" })));
    console.log(`import${stage}: ${figure(median(ms))} ms`);
  }
  for (const name of ["multiply4x4x4", "plain", "loadResident, loadBatch"]) {
    const contents = `export { ${name} } from ${JSON.stringify(fileURLToPath(built("kernel/index.js")))};`;
    const { outputFiles } = buildSync({
      stdin: { contents, resolveDir: "." },
      bundle: true,
      minify: true,
      format: "esm",
      write: false,
    });
    console.log(`a minified bundle of ${name}: ${figure(outputFiles[0].contents.length / 1000)} kB`);
  }
}

await printFilters();
printCopying();
printLoading();
