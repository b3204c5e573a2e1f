/** Messages and progress, which go to standard error. */

import { fstatSync, writeFileSync } from "node:fs";
import type { Progress } from "../measure/schedule/rounds.js";
import { plainText } from "../report/text/escape.js";

const CLEAR_LINE = "\r\x1b[K";
/** A log gets a line this often, where a terminal has one line redrawn. */
const LOG_EVERY_MS = 5000;

const redraws = (): boolean => process.stderr.isTTY === true && process.env.TERM !== "dumb";

export function say(line: string): void {
  process.stderr.write(`${redraws() ? CLEAR_LINE : ""}${plainText(line)}\n`);
}

export const warn = (line: string): void => say(`Warning: ${line}`);

export function print(text: string): void {
  if (redraws()) process.stderr.write(CLEAR_LINE);
  if (!fstatSync(1).isFile()) return void process.stdout.write(text);
  try {
    // The stream would stop without a word where a disk fills up in mid-write.
    writeFileSync(1, text);
  } catch (error) {
    process.stdout.emit("error", error);
  }
}

function duration(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  return seconds < 90 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

export function progressPrinter(): (progress: Progress) => void {
  let [start, logged] = [{ ms: 0, share: -1 }, Number.NEGATIVE_INFINITY];
  let latest = 0;
  return ({ share, doing }) => {
    const ms = performance.now();
    // The pace is taken from the first report on, which leaves loading out; a new stage starts its share afresh.
    if (start.share < 0 || share < latest) start = { ms, share };
    latest = share;
    const left =
      share > start.share ? `, about ${duration(((ms - start.ms) * (1 - share)) / (share - start.share))} left` : "";
    const line = plainText(`${Math.floor(100 * share)}%${left}: ${doing}`);
    if (redraws()) process.stderr.write(`${CLEAR_LINE}${line.slice(0, (process.stderr.columns || 80) - 1)}`);
    else if (ms - logged >= LOG_EVERY_MS) {
      logged = ms;
      say(line);
    }
  };
}
