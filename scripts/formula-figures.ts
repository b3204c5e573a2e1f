/** Prints the figures for compiled formulas in docs/speed.md. */
import { execFileSync } from "node:child_process";
import { median } from "simple-statistics";
import { markdownTable } from "../src/report/text/table.js";
import { figure, times } from "../src/results/figures.js";
import { built, write } from "./checks/scratch.js";
import { pairedRatio, roundsInTurn } from "./checks/side-by-side.js";

interface Way {
  items: number;
  call(): unknown;
  first(): number[];
}

const FILE = new URL("checks/formula-problems.mjs", import.meta.url).href;
const problems: { PROBLEMS: object; setUp(problem: string, way: string): Promise<Way | undefined> } = await import(
  FILE
);
const PROCESSES = 5;

/** The ways that can run here, each with how many items it takes in a call. Throws if two disagree. */
async function checkedWays(problem: string): Promise<Map<string, number>> {
  const ways = new Map<string, number>();
  let expected: number[] | undefined;
  for (const way of ["ml-matrix", "numeric", "fused", "batch", "in place", "eigen-native"]) {
    const ready = await problems.setUp(problem, way).catch((error) => {
      if (way !== "eigen-native") throw error;
      console.error(`Leaving out native Eigen, which did not build: ${String(error).split("\n")[0]}`);
    });
    if (!ready) continue;
    ready.call();
    const values = ready.first();
    expected ??= values;
    if (!expected.every((value, at) => Math.abs(value - values[at]) <= 1e-9 * Math.abs(value)))
      throw new Error(`${problem}: ${way} is wrong`);
    ways.set(way, ready.items);
  }
  return ways;
}

async function printRaces(): Promise<void> {
  const rows: string[][] = [];
  for (const problem of Object.keys(problems.PROBLEMS)) {
    const ways = [...(await checkedWays(problem))];
    const ns: Record<string, number[]> = Object.fromEntries(ways.map(([way]) => [way, []]));
    const setUps = ways.map(
      ([way]) =>
        `const { call } = await (await import(${JSON.stringify(FILE)})).setUp(${JSON.stringify(problem)}, "${way}");`,
    );
    for (let sweep = 0; sweep < PROCESSES; sweep++) {
      const rounds = await roundsInTurn(setUps);
      for (const [at, [way, items]] of ways.entries()) ns[way].push(...rounds[at].map((time) => time / items));
    }
    const against = (rival: string, own: string): string => (ns[rival] ? times(pairedRatio(ns[rival], ns[own])) : "");
    const cells = (own: string): string[] => [
      figure(median(ns[own])),
      against("ml-matrix", own),
      against("numeric", own),
    ];
    rows.push([
      problem,
      ...cells("fused"),
      ...cells("batch"),
      ...["batch", "in place"].map((own) => against("eigen-native", own)),
    ]);
  }
  const head = (own: string): string[] => [`>${own}, ns`, ">ml-matrix", ">numeric"];
  console.log(
    `${markdownTable({ head: ["formula", ...head("one call"), ...head("batch"), ">native Eigen", ">the same, in place"], rows })}\n`,
  );
}

/** Runs a script on the 8-state filter in a new process, and gives the number that it prints. */
function measure(script: string, ...flags: string[]): number {
  const file = write(
    "measure.mjs",
    `import { compile, compileBatch } from ${JSON.stringify(built("formula/index.js"))};
    import { PROBLEMS } from ${JSON.stringify(FILE)};
    const { formula } = PROBLEMS["filter, 8 and 4"]();
    const unit = (n, count = 1) => new Float64Array(count * n * n).map((_, at) => (at % (n * n)) % (n + 1) === 0);
    const given = (count) => ({ x: new Float64Array(8 * count).fill(1), P: unit(8, count), z: new Float64Array(4 * count).fill(2), F: unit(8), Q: unit(8), R: unit(4) });
    const msFor = (action) => { const start = performance.now(); action(); return performance.now() - start; };
    ${script}`,
  );
  return Number(execFileSync(process.execPath, [...flags, file], { encoding: "utf8" }));
}

function printCosts(): void {
  for (const name of ["compile", "compileBatch"]) {
    const script = `const one = given(1); console.log(String(msFor(() => ${name}(formula)(one, one))));`;
    console.log(`${name} and its first call: ${figure(median(Array.from({ length: 9 }, () => measure(script))))} ms`);
  }
  const allocating = `const step = compile(formula), { x, P, z, F, Q, R } = given(1);
    const run = () => { for (let i = 0; i < 1e5; i++) step({ x, P }, { x, P, z, F, Q, R }); };
    for (let i = 0; i < 20; i++) run();
    const bytes = Array.from({ length: 9 }, () => {
      const before = process.memoryUsage().heapUsed;
      run();
      return (process.memoryUsage().heapUsed - before) / 1e5;
    });
    console.log(String(bytes.sort((a, b) => a - b)[4]));`;
  console.log(`one call allocates ${Math.round(measure(allocating, "--min-semi-space-size=64"))} bytes`);
  const scaling = `const step = compileBatch(formula), [few, many] = [given(1024), given(1e6)];
    const ratios = Array.from({ length: 11 }, () => msFor(() => step(many, many)) / 1e6 / (msFor(() => { for (let i = 0; i < 500; i++) step(few, few); }) / 500 / 1024));
    console.log(String(ratios.sort((a, b) => a - b)[5]));`;
  console.log(`a batch of a million takes ${times(measure(scaling))} as long for each as one of 1,024`);
}

await printRaces();
printCosts();
