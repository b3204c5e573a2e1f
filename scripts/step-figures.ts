/** Prints the figures for real steps in docs/speed.md. Its arguments choose among the steps. */
import { median } from "simple-statistics";
import { markdownTable } from "../src/report/text/table.js";
import { figure, times } from "../src/results/figures.js";
import { pairedRatio, roundsInTurn } from "./checks/side-by-side.js";

interface Way {
  items: number;
  call(): void;
  results(): number[];
}

type Choice = [way: string, isBatch: boolean];

const FILE = new URL("checks/real-steps.mjs", import.meta.url).href;
const steps: Record<"STEPS" | "LIGHT", object> & { setUp(name: string, ...choice: Choice): Way } = await import(FILE);
const PROCESSES = 5;

/** The first way's time for each item, and the speed of each other way over it. */
async function race(name: string, ways: Choice[]): Promise<string[]> {
  const ready = ways.map((way) => steps.setUp(name, ...way));
  const [expected, ...others] = ready.map(({ call, results }) => {
    call();
    return results();
  });
  const agrees = (values: number[]): boolean =>
    expected.every((value, at) => Math.abs(value - values[at]) <= 1e-9 * (1 + Math.abs(value)));
  if (!others.every(agrees)) throw new Error(`${name}: the ways disagree`);
  const setUps = ways.map(
    (way) => `const { call } = (await import(${JSON.stringify(FILE)})).setUp(...${JSON.stringify([name, ...way])});`,
  );
  const ns = ways.map((): number[] => []);
  for (let sweep = 0; sweep < PROCESSES; sweep++) {
    for (const [at, rounds] of (await roundsInTurn(setUps)).entries()) ns[at].push(...rounds);
  }
  return [figure(median(ns[0]) / ready[0].items), ...ns.slice(1).map((own) => times(pairedRatio(ns[0], own)))];
}

const chosen = (all: object): string[] =>
  Object.keys(all).filter((name) => process.argv.length === 2 || process.argv.includes(name));
const all = (isBatch: boolean, ...ways: string[]): Choice[] => ways.map((way) => [way, isBatch]);

const rows: string[][] = [];
for (const name of chosen(steps.STEPS)) {
  const [single, batch] = [all(false, "straight", "fused"), all(true, "straight", "fused", "in place")];
  rows.push([name, ...(await race(name, single)), ...(await race(name, batch))]);
}
const head = ["step", ">straight, ns", ">one call", ">straight loop, ns", ">batch", ">in place"];
console.log(`${markdownTable({ head, rows })}\n`);

const strided: string[][] = [];
for (const name of chosen({ ...steps.STEPS, ...steps.LIGHT }))
  strided.push([name, ...(await race(name, [...all(false, "strided"), ...all(true, "strided")]))]);
console.log(markdownTable({ head: ["step", ">single calls, ns", ">strided batch"], rows: strided }));
