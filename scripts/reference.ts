/** Makes the reference runs that it is given by name, or all of them, and then writes the manual's tables. Run it on an idle machine. */
import { execFileSync, spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { DEFAULT_NAMES, IN_PLACE, PEER_NAMES } from "../src/backends/registry.js";
import { resultsPage } from "../src/report/pages/results.js";
import { caseLabel } from "../src/results/keys.js";
import { machinesOf } from "../src/results/merge.js";
import { scratch, write } from "./checks/scratch.js";
import { launchBrowser } from "./driven-chromium.js";
import { folderOf, referenceRun, writeTables } from "./reference/tables.js";

const ALL = `--backend ${[...DEFAULT_NAMES, ...PEER_NAMES]}`;
const F64 = "--precision f64";
const FILTERS = "examples/native/filter.mjs,examples/native/filter8.mjs";
const NATIVE = `--runtime native --suite core --operation eigen-symmetric,svd,transport,${FILTERS}
  --backend fused,fused-batch,${IN_PLACE},naive,eigen,libxsmm,examples/native/by-hand.hpp`;

const RUNS: Record<string, string> = {
  core: ALL,
  workloads: `--suite tracking,geometry ${F64} ${ALL},baseline`,
  // In a process that has run its decompositions, numeric is half as fast at all else.
  decompositions: `--suite decompositions ${F64} ${ALL}`,
  chromium: `--runtime chromium ${F64} ${ALL}`,
  firefox: `--runtime firefox ${F64} ${ALL}`,
  dependent: `--calls dependent ${F64} ${ALL}`,
  first: `--calls first --operation gemm,inversion --shape 4x4,8x8 ${F64} ${ALL},examples/one-product.mjs`,
  steps: `--operation examples/steps/*.mjs ${F64} --backend fused,fused-batch,${IN_PLACE}`,
  predict: `--operation examples/predict.mjs ${F64} ${ALL},${IN_PLACE}`,
  costs: "--bench examples/costs.bench.mjs",
  native: NATIVE,
  avx2: `${NATIVE} ${F64}`,
};

/** libxsmm picks its instructions as it runs. */
const AVX2 = { CXXFLAGS: "-march=haswell -mtune=native", LIBXSMM_TARGET: "hsw" };

/** It prints the least time, in ns, of one f64 multiply-add among many that wait for nothing. */
const PEAK = `#include <chrono>
  #include <cstdio>
  typedef double V __attribute__((vector_size(__BIGGEST_ALIGNMENT__)));
  int main() {
    double best = 1e9;
    for (int round = 0; round < 500; round++) {
      V x = {}, sums[12] = {};
      for (V& sum : sums) asm volatile("" : "+v"(sum), "+v"(x));
      const auto start = std::chrono::steady_clock::now();
      for (int turn = 0; turn < 100000; turn++) for (V& sum : sums) sum += sum * x;
      for (V& sum : sums) asm volatile("" : : "v"(sum));
      const std::chrono::duration<double, std::nano> ns = std::chrono::steady_clock::now() - start;
      if (ns.count() < best) best = ns.count();
    }
    std::printf("%.4g\\n", best / (1.2e6 * sizeof(V) / 8));
  }`;

async function saveChart(): Promise<void> {
  const data = referenceRun("core");
  const results = data.results.filter((result) => ["gemm 4x4 f64", "gemm 8x8 f64"].includes(caseLabel(result)));
  const browser = await launchBrowser();
  const page = await browser.newPage({ viewport: { width: 760, height: 1000 }, deviceScaleFactor: 1.5 });
  await page.setContent(resultsPage(machinesOf([{ file: folderOf("core"), data: { ...data, results } }])));
  await page.addStyleTag({ content: "figure :is(button, details) { display: none }" });
  await page
    .locator("figure")
    .filter({ has: page.getByRole("heading", { name: "gemm f64", exact: true }) })
    .screenshot({ path: "docs/gemm.png" });
  await browser.close();
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(RUNS)) {
  if (!(name in RUNS))
    throw new Error(`there is no reference run "${name}"; choose from ${Object.keys(RUNS).join(", ")}`);
  const out = folderOf(name);
  const { status } = spawnSync(
    process.execPath,
    ["dist/cli/main.js", "run", ...RUNS[name].split(/\s+/), "--out", out],
    {
      stdio: "inherit",
      env: { ...process.env, ...(name === "avx2" && AVX2) },
    },
  );
  // A rival's wrong answer is a result like any other.
  if (status !== 0 && status !== 1) process.exit(2);
  // `matmark report` and `matmark export` make them again.
  if (name !== "core" && name !== "native") for (const file of ["report.html", "results.csv"]) rmSync(`${out}/${file}`);
  if (name === "core") await saveChart();
  if (name === "native") {
    execFileSync("c++", ["-O3", "-march=native", write("peak.cpp", PEAK), "-o", `${scratch}/peak`]);
    writeFileSync(`${out}/multiply-add-ns.txt`, execFileSync(`${scratch}/peak`));
  }
}
writeTables();
