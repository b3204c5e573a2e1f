/** Measures whether `history` names the right commits of made repositories, and how long it takes. */
import { execFileSync } from "node:child_process";
import { dirname } from "node:path";
import { parseArgs } from "node:util";
import { median } from "simple-statistics";
import { change } from "../src/results/figures.js";
import type { History } from "../src/results/history.js";
import { built, check, checkShare, matmark, write } from "./checks/scratch.js";

const { values: flags } = parseArgs({
  options: {
    backend: { type: "string", default: "naive" },
    runs: { type: "string", default: "5" },
    // The size of the three steps, in percent.
    step: { type: "string", default: "15" },
    only: { type: "string" },
  },
});

const CASE = ["--backend", "./subject.mjs", "--operation", "gemm", "--shape", "6x6", "--precision", "f64"];

/** A built-in backend that makes `work` times as many products as it is asked for. */
const subject = (work: number): string => `import inner from ${JSON.stringify(built(`backends/${flags.backend}.js`))};
  export default { ...inner, name: "subject", multiply(...sizes) {
    const call = inner.multiply(...sizes);
    let owed = 0;
    return (out, a, b) => {
      let result;
      for (owed += ${Math.round(1000 * work)}; owed >= 1000; owed -= 1000) result = call(out, a, b);
      return result;
    };
  } };`;

/** Forty commits. `factors` says by how much some change the work. The 13th does not load, and the 20th is a merge. */
function repository(name: string, factors: Record<number, number>): string {
  const folder = dirname(write(`${name}/subject.mjs`, ""));
  const git = (...args: string[]): unknown =>
    execFileSync("git", ["-c", "user.name=check", "-c", "user.email=check@example.com", ...args], { cwd: folder });
  git("init", "--quiet", "--initial-branch=main");
  for (let at = 0, work = 2; at < 40; at++) {
    work *= factors[at] ?? 1;
    if (at === 20) git("switch", "--quiet", "--create", "side");
    write(`${name}/subject.mjs`, `// ${at}\n${subject(work)}${at === 13 ? "}" : ""}`);
    git("add", ".");
    git("commit", "--message", String(at));
    if (at !== 20) continue;
    git("switch", "--quiet", "main");
    git("merge", "--no-ff", "--message", "20", "side");
  }
  return folder;
}

/** Each run is timed against a `regress` of the same case, just before it. */
function histories(name: string, factors: Record<number, number>): { rows: History["rows"]; cost: number } {
  const folder = repository(name, factors);
  const runs = Array.from({ length: Number(flags.runs) }, (_, at) => {
    const args = [...CASE, "--seed", String(at + 1)];
    const regress = matmark(["regress", "--base", "HEAD~1", ...args], "comparison.json", folder).seconds;
    const { data, seconds } = matmark<History>(["history", "HEAD~39..HEAD", ...args], "history.json", folder);
    const [row] = data.rows;
    const steps = row.steps.map(
      ({ verdict, ratio, subjects = [] }) =>
        `${verdict} ${change(ratio ?? 1)} at ${subjects.length > 1 ? `${subjects[0]} to ` : ""}${subjects.at(-1)}`,
    );
    console.error(
      `${name}: ${seconds.toFixed(1)} s, regress ${regress.toFixed(1)} s; ${[row.verdict, ...steps].join("; ")}`,
    );
    return { row, seconds, regress };
  });
  const cost = median(runs.map(({ seconds }) => seconds)) / median(runs.map(({ regress }) => regress));
  return { rows: runs.map(({ row }) => row), cost };
}

const CHECKS: Record<string, () => void> = {
  steps() {
    const factor = 1 + Number(flags.step) / 100;
    const { rows, cost } = histories("steps", { 9: factor, 20: factor, 31: 1 / factor });
    const blamed = rows.map(({ steps }) => steps.map((step) => step.subjects).join(" "));
    checkShare("runs that name the three steps, and no other", blamed, (commits) => commits === "9 20 31");
    check("time, in runs of regress", cost, 0, 6);
  },
  unchanged() {
    const { rows, cost } = histories("unchanged", {});
    checkShare("runs that find no step where there is none", rows, ({ steps }) => steps.length === 0);
    check("time, in runs of regress", cost, 0, 6);
  },
  creep() {
    const { rows } = histories("creep", Object.fromEntries(Array.from({ length: 20 }, (_, at) => [10 + at, 1.015])));
    checkShare("runs that call twenty steps of 1.5% slower", rows, ({ verdict }) => verdict === "slower");
    checkShare("runs that blame no one commit for them", rows, ({ steps }) => steps.every((step) => step.gradual));
  },
};

for (const [name, run] of Object.entries(CHECKS)) if ((flags.only ?? name) === name) run();
