/** Prints the figures for real steps in docs/speed.md. Its arguments choose among the steps. */
import { median } from "simple-statistics";
import { markdownTable } from "../src/report/text/table.js";
import { figure, times } from "../src/results/figures.js";
import { pairedRatio, roundsInTurn } from "./checks/side-by-side.js";

interface Way {
  items: number;
  call(): void;
  out: Record<string, Float64Array>;
}

const FILE = new URL("checks/real-steps.mjs", import.meta.url).href;
const steps: { STEPS: object; setUp(name: string, way: string, isBatch: boolean): Way } = await import(FILE);
const PROCESSES = 5;

/** Straight-line code's time for each item, and the speed of each other way over it. */
async function race(name: string, others: string[], isBatch: boolean): Promise<string[]> {
  const ways = ["straight", ...others];
  const ready = ways.map((way) => steps.setUp(name, way, isBatch));
  for (const { call } of ready) call();
  for (const [output, expected] of Object.entries(ready[0].out)) {
    const agrees = ({ out }: Way): boolean =>
      expected.every((value, at) => Math.abs(value - out[output][at]) <= 1e-9 * (1 + Math.abs(value)));
    if (!ready.every(agrees)) throw new Error(`${name}: the ways disagree on ${output}`);
  }
  const setUps = ways.map(
    (way) => `const { call } = (await import(${JSON.stringify(FILE)})).setUp("${name}", "${way}", ${isBatch});`,
  );
  const ns = ways.map((): number[] => []);
  for (let sweep = 0; sweep < PROCESSES; sweep++) {
    for (const [at, rounds] of (await roundsInTurn(setUps)).entries()) ns[at].push(...rounds);
  }
  return [figure(median(ns[0]) / ready[0].items), ...ns.slice(1).map((own) => times(pairedRatio(ns[0], own)))];
}

const rows: string[][] = [];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(steps.STEPS)) {
  rows.push([name, ...(await race(name, ["fused"], false)), ...(await race(name, ["fused"], true))]);
}
console.log(markdownTable({ head: ["step", ">straight, ns", ">one call", ">straight loop, ns", ">batch"], rows }));
