/** What `regress` and `compare` both do with their comparison. */
import { appendFileSync, statSync } from "node:fs";
import { toJson } from "../formats/write/json.js";
import { withOutputFolder } from "../output-folder.js";
import { comparisonPage } from "../report/pages/comparison.js";
import { comparisonToMarkdown, comparisonToTerminal, emptyCause } from "../report/text/comparison.js";
import type { Comparison } from "../results/comparison.js";
import { messageOf } from "../usage-error.js";
import { print, say } from "./terminal.js";

/** GitHub drops a step's whole summary if it passes 1 MiB. */
const STEP_SUMMARY_BYTES = 2 ** 20;

function appendStepSummary(comparison: Comparison, file: string): void {
  try {
    const room = STEP_SUMMARY_BYTES - (statSync(file, { throwIfNoEntry: false })?.size ?? 0) - 1;
    const text = comparisonToMarkdown(comparison, room);
    if (text === "") say("GITHUB_STEP_SUMMARY is full, so the comparison was not added to it.");
    else appendFileSync(file, `\n${text}`);
  } catch (error) {
    say(`The comparison was not added to GITHUB_STEP_SUMMARY: ${messageOf(error)}`);
  }
}

/** Claims the folder first, so that no measuring is lost to a bad path. */
export function publishComparison(
  out: string | undefined,
  make: () => Comparison | Promise<Comparison>,
): Promise<void> {
  return withOutputFolder(out, ["comparison.json", "comparison.md", "comparison.html"], async (folder) => {
    const comparison = await make();
    print(comparisonToTerminal(comparison));
    const written = folder.write({
      "comparison.json": toJson(comparison),
      "comparison.md": comparisonToMarkdown(comparison),
      "comparison.html": comparisonPage(comparison),
    });
    if (process.env.GITHUB_STEP_SUMMARY) appendStepSummary(comparison, process.env.GITHUB_STEP_SUMMARY);
    if (written) say(`Wrote comparison.json, comparison.md and comparison.html to ${folder.path}`);
    const cause = emptyCause(comparison);
    if (cause) say(`matmark: ${cause}`);
    if (!comparison.passed) process.exitCode = cause ? 2 : 1;
  });
}
