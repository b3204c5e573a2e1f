/** Checks that the harness's figures are true, against ratios that are known beforehand. Run it on an idle machine. */
import { parseArgs } from "node:util";
import { DEFAULT_NAMES } from "../src/backends/registry.js";
import { checkNames } from "../src/benchmarks/select.js";
import { caseName } from "../src/benchmarks/trial.js";
import { duration } from "../src/results/figures.js";
import { groupBy, isTimed } from "../src/results/keys.js";
import { ratioOf } from "../src/results/ratio.js";
import { tidy } from "../src/results/statistics.js";
import { BARE_LOOPS } from "./checks/bare-loops.js";
import { checkNative } from "./checks/native.js";
import { built, check, DRIFTING, NEVER, run, withExtraWork, write } from "./checks/scratch.js";
import {
  againstBareLoop,
  againstUsualFirefox,
  aloneAgainstFull,
  coreCase,
  findBackend,
} from "./checks/side-by-side.js";
import { bareTask, benchFile, TASKS, TYPED_SET_UP, TYPED_TASKS } from "./checks/tasks.js";
import { checkGate, checkTies } from "./checks/verdicts.js";

const { values: flags, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: { runtime: { type: "string", default: "node" }, runs: { type: "string", default: "1" } },
});

const runHere = (...args: string[]): ReturnType<typeof run> => run("--runtime", flags.runtime, ...args);

async function checkTasks(): Promise<void> {
  const files = [TYPED_TASKS, TYPED_TASKS.toReversed()].map((tasks, at) =>
    write(`order-${at}.mjs`, benchFile(tasks, TYPED_SET_UP)),
  );
  const { results } = runHere("--bench", ...files);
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

function checkPair(name: string, sources: string[], low: number, high: number, ...args: string[]): void {
  const backends = sources.map((source, at) => write(`pair-${at}.mjs`, source));
  const { results } = runHere("--operation", "gemm", "--precision", "f64", "--backend", backends.join(), ...args);
  for (const [shape, [first, second]] of groupBy(results.filter(isTimed), (result) => result.shape))
    check(`${name}, ${shape}`, ratioOf([[second, first]]).value, low, high);
}

const copyOf = (inner: string, name: string): string =>
  `import inner from ${JSON.stringify(built(`backends/${inner}.js`))}; export default { ...inner, name: "${name}" };`;

function checkRatios(): void {
  for (const inner of ["naive", "fixed-simd", "ml-matrix"])
    checkPair(`two copies of ${inner}`, [copyOf(inner, "first"), copyOf(inner, "second")], 0.95, 1.05);
  checkPair(
    "naive doing the work twice",
    [withExtraWork("naive", "first", NEVER), withExtraWork("naive", "second", 1)],
    1.8,
    2.2,
  );
}

/** A 1×1 product that takes its factor through so many chains of multiplications by 1, side by side. All have 120 in total. */
const inChains = (count: number): string => `const ones = new Float64Array([1]);
  export default { name: "${count} chains", precisions: ["f64"], matrix: (values) => Float64Array.from(values), values: (m) => m,
    multiply: () => (out, a, b) => {
      const one = ones[0];
      let x = a[0], y = b[0];
      ${"x *= one;".repeat(count === 1 ? 120 : 60)} ${"y *= one;".repeat(count === 1 ? 0 : 60)}
      out[0] = x * y;
      return out;
    } };`;

/** It spends so long in its import, in its factory and in its first call. */
const startingIn = (
  ms: number,
): string => `const wait = () => { for (const end = performance.now() + ${ms}; performance.now() < end; ); };
  let calls = 0;
  wait();
  export default { name: "${ms} ms", precisions: ["f64"], matrix: (values) => Float64Array.from(values), values: (m) => m,
    multiply: () => (wait(), (out, a, b) => (calls++ || wait(), (out[0] = a[0] * b[0]), out)) };`;

function checkCalls(): void {
  const single = ["--shape", "1x1", "--calls"];
  // The wait itself adds some tenth of the shorter chain to both.
  checkPair(
    "dependent: one chain ÷ the same work in two",
    [inChains(2), inChains(1)],
    1.7,
    2.05,
    ...single,
    "dependent",
  );
  checkPair("first: a start of 120 ms ÷ one of 60", [startingIn(20), startingIn(40)], 1.85, 2.05, ...single, "first");
}

function checkDrift(): void {
  const drifting = write("drifting.mjs", DRIFTING);
  // Among other backends a case's rounds lie further apart, and so sample each swing more coarsely.
  for (const [name, others, most] of [
    ["alone", [], 1.1],
    ["in the default run", DEFAULT_NAMES, 1.15],
  ] as const) {
    const { results } = runHere("--backend", [drifting, ...others].join());
    const times = results.filter(isTimed).flatMap(({ backend, medianNs }) => (backend === "drifting" ? medianNs : []));
    check(
      `equal work at a drifting speed, ${name}: slowest ÷ fastest case`,
      Math.max(...times) / Math.min(...times),
      1,
      most,
    );
  }
}

async function checkLoops(): Promise<void> {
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
}

const IN_JAVASCRIPT: Record<string, () => unknown> = {
  ratios: checkRatios,
  calls: checkCalls,
  tasks: checkTasks,
  drift: checkDrift,
  loops: checkLoops,
  ties: () => checkTies(flags.runtime, 2 * Number(flags.runs)),
  gate: () => checkGate(flags.runtime, 4 * Number(flags.runs)),
};

const CHECKS: typeof IN_JAVASCRIPT = flags.runtime === "native" ? { native: checkNative } : IN_JAVASCRIPT;

checkNames("check", chosen, Object.keys(CHECKS));
for (const name of chosen.length > 0 ? chosen : Object.keys(CHECKS)) await CHECKS[name]();
