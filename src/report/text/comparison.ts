/** A comparison for the terminal and for a pull request. */

import { geometricMean } from "simple-statistics";
import { type TimeUnit, wordingOf } from "../../results/calls.js";
import type { Comparison, ComparisonRow } from "../../results/comparison.js";
import { change, counted, figure, isUnsettled } from "../../results/figures.js";
import { caseLabel, isTask, type Key, keyLabel } from "../../results/keys.js";
import { CHANCE_FACTOR } from "../../results/stored-ratio.js";
import { tallyOf } from "../../results/verdict.js";
import { markdownText, plainText } from "./escape.js";
import { COMMENT_BYTES, clipped, longestWithin, warningBlocks } from "./markdown.js";
import { markdownTable, type TextTable, terminalTable, wrapped } from "./table.js";

export function intervalOf({ verdict, ratio, low, high, reason }: Omit<ComparisonRow, keyof Key>): string {
  if (ratio === null || low === null || high === null) return "measured once";
  if (verdict === "unsure" && isUnsettled(ratio, low, high)) return "unsettled";
  // A slower case's lower end is what its verdict rests on, however far off the other is.
  if (high > 100 * ratio) return `at least ${change(low)}`;
  return reason ?? `${change(low)} to ${change(high)}`;
}

export function comparisonTable(rows: ComparisonRow[], unit: TimeUnit): TextTable {
  return {
    head: [
      "verdict",
      ...(rows.length > 0 && rows.every(isTask) ? ["group", "task"] : ["case", "backend"]),
      `>base ${unit.name}`,
      `>head ${unit.name}`,
      ">change",
      ">interval",
    ],
    rows: rows.map((row) => {
      const { verdict, backend, ratio, reason } = row;
      const key = [verdict, caseLabel(row), row.answerChanged ? `${backend} (answer changed)` : backend];
      const [base, head] = [row.baseNs, row.headNs].map((ns) => (ns === undefined ? "–" : figure(ns / unit.ns)));
      if (ratio === null) return reason ? [...key, reason] : [...key, base, head, "", ""];
      return [...key, base, head, change(ratio), intervalOf(row)];
    }),
  };
}

/** How much slower than base an unsure case could be. */
export function hidden(rows: Pick<ComparisonRow, "verdict" | "ratio" | "high">[], threshold: number): string {
  const most = rows
    .filter(({ verdict }) => verdict === "unsure")
    .reduce((worst, { ratio, high }) => Math.max(worst, 1 + threshold / 100, high ?? CHANCE_FACTOR * (ratio ?? 1)), 0);
  if (most === 0) return "";
  return `; a slowdown of ${most > 100 ? "any size" : `up to ${change(most).slice(1)}`} could still hide`;
}

export function headline(comparison: Comparison): string {
  const { passed, undecided } = comparison;
  if (undecided) return `${passed ? "Not gated" : "Failed"}, because ${undecided}: ${tallyOf(comparison.rows)}`;
  return `${passed ? "Passed" : "Failed"}: ${tallyOf(comparison.rows)}${hidden(comparison.rows, comparison.threshold)}`;
}

/** Why a comparison failed that has no slower or broken case, and what would let it through. */
export function emptyCause({ passed, undecided, rows }: Comparison): string | undefined {
  if (passed || !undecided) return undefined;
  const untimed = rows.filter(({ ratio, optimisedAway }) => ratio === null || optimisedAway);
  const row = untimed.find(({ reason }) => reason) ?? untimed[0];
  const example = row
    ? `${keyLabel(row)}: ${row.reason ?? `only ${row.verdict === "added" ? "head" : "base"} has it`}`
    : "neither side supports any of the cases";
  return `${undecided} (${clipped(example)}); if that is expected, as for a first benchmark, give --allow-empty`;
}

function yardstickNote({ yardsticks, rows }: Comparison): string {
  if (yardsticks === undefined) return "";
  const drift = geometricMean(rows.flatMap((row) => (yardsticks.includes(row.backend) ? (row.drift ?? []) : [])));
  return ` Changes are judged against a yardstick: ${yardsticks.join(", ")}, at one version on both sides. Its own change of ${change(drift)} is taken to be the machine's, and is divided out.`;
}

export function explanation(comparison: Comparison): string {
  const { threshold, base, head, rows } = comparison;
  const unsure = rows.some(({ verdict }) => verdict === "unsure")
    ? " An unsure case's interval straddles the threshold, and does not fail the build."
    : "";
  const { note } = wordingOf(comparison);
  return `${note ? `${note} ` : ""}Head (${head.label}) against base (${base.label}), with a threshold of ${threshold}%.${yardstickNote(comparison)} The intervals hold together with 95% confidence.${unsure}`;
}

export function comparisonToTerminal(comparison: Comparison): string {
  const notes = [
    ...comparison.warnings.map((warning) => `WARNING: ${warning}`),
    explanation(comparison),
    headline(comparison),
  ];
  return `${terminalTable(comparisonTable(comparison.rows, wordingOf(comparison).unit))}\n\n${notes.map((note) => wrapped(plainText(note))).join("\n")}\n`;
}

/** With only the first `count` rows, which are the worst. */
function markdownOf(comparison: Comparison, count: number): string {
  const rows = comparison.rows.slice(0, count).map((row) => ({ ...row, reason: row.reason && clipped(row.reason) }));
  const [changed, same] = [false, true].map((wanted) => rows.filter(({ verdict }) => (verdict === "same") === wanted));
  const { unit } = wordingOf(comparison);
  const omitted = comparison.rows.length - count;
  const cause = emptyCause(comparison);
  const blocks = [
    `## matmark: ${headline(comparison)}`,
    cause && markdownText(`${cause[0].toUpperCase()}${cause.slice(1)}.`),
    changed.length > 0 && markdownTable(comparisonTable(changed, unit)),
    ...warningBlocks(comparison.warnings, "comparison.html"),
    same.length > 0 &&
      `<details><summary>${counted(same.length, "unchanged case")}</summary>\n\n${markdownTable(comparisonTable(same, unit))}\n\n</details>`,
    omitted > 0 && `${counted(omitted, "more row")} did not fit here; see comparison.html.`,
    markdownText(explanation(comparison)),
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

/** If it would pass `maxBytes`, the least alarming rows are left out, and it says so. */
export function comparisonToMarkdown(comparison: Comparison, maxBytes: number = COMMENT_BYTES): string {
  return longestWithin(maxBytes, comparison.rows.length, (count) => markdownOf(comparison, count));
}
