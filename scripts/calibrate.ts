/** Measures how often `regress` cries wolf on unchanged code, and how often it catches a tenth more work. */
import { dirname } from "node:path";
import { parseArgs } from "node:util";
import { median } from "simple-statistics";
import type { Comparison } from "../src/results/comparison.js";
import { tallyOf } from "../src/results/verdict.js";
import { matmark, NEVER, withExtraWork, write } from "./checks/scratch.js";
import { twentyTasks } from "./checks/tasks.js";

const { values: flags } = parseArgs({
  options: {
    backend: { type: "string", default: "naive" },
    unchanged: { type: "string", default: "40" },
    slowed: { type: "string", default: "10" },
    // In place of a backend: twenty tasks, of which one does this many percent more work.
    tasks: { type: "string" },
  },
});

/** Ten cases in each precision that the backend offers. */
const OPERATIONS = "gemm,similarity,bound-to-free,free-to-bound";

function trials(
  name: string,
  count: number,
  period: number,
): { failing: number; share(verdict: string): number; slowest: number } {
  const [base, head] = [NEVER, period].map((each, side) =>
    dirname(
      write(
        `${side}/subject.mjs`,
        flags.tasks
          ? twentyTasks(each === NEVER ? 0 : Number(flags.tasks))
          : withExtraWork(flags.backend, "subject", each),
      ),
    ),
  );
  const runs = Array.from({ length: count }, (_, at) => {
    const args = [
      "regress",
      "--base",
      base,
      ...(flags.tasks ? ["--bench", "subject.mjs"] : ["--backend", "./subject.mjs", "--operation", OPERATIONS]),
      "--seed",
      String(at + 1),
    ];
    const result = matmark<Comparison>(args, "comparison.json", head);
    console.error(
      `${name} ${at + 1}/${count}: exit ${result.exit}, ${result.seconds.toFixed(0)} s, ${tallyOf(result.data.rows)}`,
    );
    return result;
  });
  const rows = runs.flatMap(({ data }) => data.rows);
  const share = (verdict: string): number => rows.filter((row) => row.verdict === verdict).length / rows.length;
  const failing = runs.filter(({ exit }) => exit === 1).length;
  const seconds = runs.map((each) => each.seconds);
  const verdicts = ["same", "unsure", "slower", "faster"].map(
    (verdict) => `${(100 * share(verdict)).toFixed(1)}% ${verdict}`,
  );
  console.log(
    `${flags.tasks ? "20 tasks" : flags.backend}, ${name}: ${failing} of ${count} runs exit 1; ${verdicts.join(", ")}`,
  );
  console.log(
    `  ${rows.length / count} cases; median ratio ${median(rows.map(({ ratio }) => ratio ?? 1)).toFixed(3)}; ${median(seconds).toFixed(0)} s median, ${Math.max(...seconds).toFixed(0)} s longest`,
  );
  return { failing, share, slowest: Math.max(...seconds) };
}

const [unchangedRuns, slowedRuns] = [Number(flags.unchanged), Number(flags.slowed)];
const unchanged = trials("unchanged", unchangedRuns, NEVER);
const slowed = trials(`${flags.tasks ?? 10}% more work`, slowedRuns, 10);
const passed =
  unchanged.failing <= unchangedRuns / 40 &&
  unchanged.share("same") >= 0.8 &&
  // Of twenty tasks, no other than the changed one.
  (!flags.tasks || slowed.share("slower") <= slowed.failing / slowedRuns / 20) &&
  slowed.failing >= 0.9 * slowedRuns &&
  Math.max(unchanged.slowest, slowed.slowest) < 60;
console.log(passed ? "All targets met." : "A target was missed.");
process.exitCode = passed ? 0 : 1;
