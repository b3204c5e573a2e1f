/** Checks that the harness's figures are true, against ratios that are known beforehand. Run it on an idle machine. */
import { parseArgs } from "node:util";
import { DEFAULT_NAMES } from "../src/backends/registry.js";
import { caseName } from "../src/benchmarks/trial.js";
import { duration } from "../src/results/figures.js";
import { groupBy, isTimed } from "../src/results/keys.js";
import { ratioOf } from "../src/results/ratio.js";
import { tidy } from "../src/results/statistics.js";
import { BARE_LOOPS } from "./checks/bare-loops.js";
import { built, check, DRIFTING, NEVER, run, withExtraWork, write } from "./checks/scratch.js";
import {
  againstBareLoop,
  againstUsualFirefox,
  aloneAgainstFull,
  coreCase,
  findBackend,
} from "./checks/side-by-side.js";
import { bareTask, benchFile, TASKS, TYPED_SET_UP, TYPED_TASKS } from "./checks/tasks.js";

const { values: flags } = parseArgs({
  options: { runtime: { type: "string", default: "node" }, tasks: { type: "boolean" } },
});

async function checkTasks(): Promise<void> {
  const files = [TYPED_TASKS, TYPED_TASKS.toReversed()].map((tasks, at) =>
    write(`order-${at}.mjs`, benchFile(tasks, TYPED_SET_UP)),
  );
  const { results } = run("--runtime", flags.runtime, "--bench", ...files);
  for (const [name, [first, second]] of groupBy(results.filter(isTimed), ({ backend }) => backend))
    check(`the task "${name}", in reverse order ÷ in order`, ratioOf([[second, first]]).value, 0.9, 1.1);
  const file = write("tasks.mjs", benchFile(Object.entries(TASKS)));
  for (const [name, body] of flags.runtime === "node" ? Object.entries(TASKS) : []) {
    const source = { given: name, file, builtIn: false, bench: { task: { name, turn: 1 } } };
    const { ratio, bareNs } = await againstBareLoop(source, bareTask(body));
    const allowed = tidy(0.15 + 2 / bareNs, 2);
    check(`the task "${name}" ÷ a bare loop's ${duration(bareNs)}`, ratio, tidy(1 - allowed, 2), tidy(1 + allowed, 3));
  }
}

await checkTasks();
if (flags.tasks) process.exit();

function checkPair(name: string, sources: [string, string], low: number, high: number): void {
  const backends = sources.map((source, at) => write(`pair-${at}.mjs`, source));
  const { results } = run(
    "--runtime",
    flags.runtime,
    "--operation",
    "gemm",
    "--precision",
    "f64",
    "--backend",
    backends.join(","),
  );
  for (const [shape, [first, second]] of groupBy(results.filter(isTimed), (result) => result.shape)) {
    check(`${name}, ${shape}`, ratioOf([[second, first]]).value, low, high);
  }
}

const copyOf = (inner: string, name: string): string =>
  `import inner from ${JSON.stringify(built(`backends/${inner}.js`))}; export default { ...inner, name: "${name}" };`;

for (const inner of ["naive", "fixed-simd", "ml-matrix"]) {
  checkPair(`two copies of ${inner}`, [copyOf(inner, "first"), copyOf(inner, "second")], 0.95, 1.05);
}
checkPair(
  "naive doing the work twice",
  [withExtraWork("naive", "first", NEVER), withExtraWork("naive", "second", 1)],
  1.8,
  2.2,
);
const drifting = write("drifting.mjs", DRIFTING);
// Among other backends a case's rounds lie further apart, and so sample each swing more coarsely.
for (const [name, others, most] of [
  ["alone", [], 1.1],
  ["in the default run", DEFAULT_NAMES, 1.15],
] as const) {
  const { results } = run("--runtime", flags.runtime, "--backend", [drifting, ...others].join());
  const times = results.filter(isTimed).flatMap(({ backend, medianNs }) => (backend === "drifting" ? medianNs : []));
  check(
    `equal work at a drifting speed, ${name}: slowest ÷ fastest case`,
    Math.max(...times) / Math.min(...times),
    1,
    most,
  );
}
if (flags.runtime === "firefox") {
  for (const [backend, operation, shape] of [
    ["gl-matrix", "gemm", "4x4"],
    ["mathjs", "gemm", "4x4"],
    ["fixed-js", "inversion", "8x8"],
    ["fixed-simd", "inversion", "8x8"],
  ]) {
    const one = coreCase(operation, shape);
    check(`${caseName(one)} ${backend} ÷ in a usual Firefox`, await againstUsualFirefox(backend, one), 0.8, 1.2);
  }
}
if (flags.runtime === "node") {
  for (const bare of BARE_LOOPS) {
    const { ratio } = await againstBareLoop(
      findBackend(bare.backend),
      bare.setUp,
      coreCase(bare.operation, bare.shape),
    );
    check(`${bare.name} ÷ a bare loop`, ratio, 1 - bare.allowed, 1 + bare.allowed);
  }
  const cases = [
    coreCase("gemm", "4x4"),
    coreCase("gemm", "6x6"),
    coreCase("inversion", "8x8"),
    coreCase("similarity", "6x8"),
  ];
  for (const backend of DEFAULT_NAMES) {
    // On Node 24 mathjs's time depends on what else its process has called: its inverse speeds its product up by a fifth.
    const companion = backend === "mathjs" ? coreCase("inversion", "4x4") : undefined;
    const allowed = companion ? 0.25 : 0.15;
    for (const [one, ratio] of await aloneAgainstFull(backend, cases, companion)) {
      check(`${caseName(one)} ${backend}, alone ÷ in the full run`, ratio, 1 - allowed, 1 + allowed);
    }
  }
}
