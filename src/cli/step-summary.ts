/** The summary of a step in GitHub Actions. */
import { appendFileSync, statSync } from "node:fs";
import { messageOf } from "../usage-error.js";
import { say } from "./terminal.js";

/** GitHub drops a step's whole summary if it passes 1 MiB. */
const STEP_SUMMARY_BYTES = 2 ** 20;

/** `markdown` gives as much as fits in so many bytes. */
export function appendStepSummary(noun: string, markdown: (room: number) => string): void {
  const file = process.env.GITHUB_STEP_SUMMARY;
  if (!file) return;
  try {
    const text = markdown(STEP_SUMMARY_BYTES - (statSync(file, { throwIfNoEntry: false })?.size ?? 0) - 1);
    if (text === "") say(`GITHUB_STEP_SUMMARY is full, so the ${noun} was not added to it.`);
    else appendFileSync(file, `\n${text}`);
  } catch (error) {
    say(`The ${noun} was not added to GITHUB_STEP_SUMMARY: ${messageOf(error)}`);
  }
}
