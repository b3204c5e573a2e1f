/** What `regress` and `compare` both do with their comparison. */
import { appendFileSync, statSync } from "node:fs";
import { toJson } from "../formats/write/json.js";
import { defaultFolder, OutputFolder } from "../output-folder.js";
import { comparisonPage } from "../report/pages/comparison.js";
import { comparisonToMarkdown, comparisonToTerminal } from "../report/text/comparison.js";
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

/** Checks the folder now, and gives the function that publishes a comparison to it. */
export function comparisonOutput(out: string = defaultFolder()): (comparison: Comparison) => void {
  const folder = new OutputFolder(out, ["comparison.json", "comparison.md", "comparison.html"]);
  return (comparison) => {
    print(comparisonToTerminal(comparison));
    folder.write("comparison.json", toJson(comparison));
    folder.write("comparison.md", comparisonToMarkdown(comparison));
    folder.write("comparison.html", comparisonPage(comparison));
    if (process.env.GITHUB_STEP_SUMMARY) appendStepSummary(comparison, process.env.GITHUB_STEP_SUMMARY);
    say(`Wrote comparison.json, comparison.md and comparison.html to ${out}`);
    if (!comparison.passed) process.exitCode = 1;
  };
}
