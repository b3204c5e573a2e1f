/** A history for the terminal and for Markdown, and the words that its page shares with them. */

import { wordingOf } from "../../results/calls.js";
import { pointLabel, shortId } from "../../results/commit-names.js";
import { change, counted, figure } from "../../results/figures.js";
import type { History, HistoryRow, HistoryStep } from "../../results/history.js";
import { groupBy, keyLabel } from "../../results/keys.js";
import { tallyOf } from "../../results/verdict.js";
import { hidden, intervalOf } from "./comparison.js";
import { markdownText, plainText } from "./escape.js";
import { COMMENT_BYTES, clipped, longestWithin, warningBlocks } from "./markdown.js";
import { markdownTable, type TextTable, terminalTable, wrapped } from "./table.js";

const nounOf = ({ points }: History): string => (shortId(points[0].id) === points[0].id ? "version" : "commit");

/** A version's subject only repeats it. */
const named = (id: string, subject = ""): string =>
  subject.endsWith(`@${id}`) ? subject : `${shortId(id)} ${clipped(subject)}`.trim();

/** The commit to blame, or those that it could be. */
export function placeOf({ ids, subjects, gradual }: HistoryStep, history: History): string {
  const names = ids.map((id, at) =>
    named(id, subjects?.[at] ?? history.points.find((each) => each.id === id)?.subject),
  );
  if (ids.length === 1) return names[0];
  const stretch = `the ${counted(ids.length, nounOf(history))} from ${shortId(ids[0])} to ${shortId(ids[ids.length - 1])}`;
  if (gradual) return `spread over ${stretch}; no single one was found to blame`;
  return `one of ${ids.length > 3 ? stretch : names.join("; ")}`;
}

export interface RowStep {
  row: HistoryRow;
  step: HistoryStep;
}

export const sizeOf = ({ step }: RowStep): number => (step.ratio ? Math.abs(Math.log(step.ratio)) : Number.MAX_VALUE);

/** The steps of one place and verdict together, with the largest first. The oldest place comes first. */
export function placesOf({ rows }: History): RowStep[][] {
  const steps = rows
    .flatMap((row) => row.steps.map((step) => ({ row, step })))
    .sort((x, y) => (x.step.position ?? 0) - (y.step.position ?? 0) || sizeOf(y) - sizeOf(x));
  return [...groupBy(steps, ({ step }) => `${step.verdict} ${step.gradual} ${step.ids}`).values()];
}

/** Where one commit changed several cases, only the first of them has its subject. */
export function stepsTable(history: History): TextTable {
  const rows = placesOf(history).flatMap((same) =>
    same.map(({ row, step }, at) => {
      const key = [step.verdict, keyLabel(row)];
      const place = at === 0 ? placeOf(step, history) : step.ids.length > 1 ? "as above" : shortId(step.ids[0]);
      return step.ratio === null
        ? [...key, "", "", step.reason ? `${place} (${clipped(step.reason)})` : place]
        : [...key, change(step.ratio), intervalOf(step), place];
    }),
  );
  return { head: ["step", "case", ">change", ">interval", nounOf(history)], rows };
}

export function wholeRangeTable({ rows, calls }: History): TextTable {
  const { unit } = wordingOf({ calls });
  return {
    head: ["whole range", "case", `>first ${unit.name}`, `>last ${unit.name}`, ">change", ">interval"],
    rows: rows.map((row) => {
      const { verdict, reason, ratios } = row;
      const [key, last] = [[verdict, `${keyLabel(row)}${row.answerChanged ? " (answer changed)" : ""}`], ratios.at(-1)];
      if (verdict === "broken" || ratios.length < 2 || !last?.ratio)
        return [...key, clipped(reason ?? "timed at one point only")];
      const times = [row.firstNs, row.lastNs].map((ns) => (ns === undefined ? "–" : figure(ns / unit.ns)));
      return [...key, ...times, change(last.ratio), intervalOf({ ...last, verdict, reason })];
    }),
  };
}

export function skippedLines({ points }: History): string[] {
  return points.flatMap(({ id, subject, skipped }) => (skipped ? `Skipped ${named(id, subject)}: ${skipped}` : []));
}

/** Such as "v1.0 to 5d6e7f8: 2 slower, 17 same; 3 steps". */
export function historyHeadline(history: History): string {
  const { points, rows, complete, undecided } = history;
  const range = `From ${pointLabel(points[0])} to ${pointLabel(points[points.length - 1])}`;
  if (undecided) return `${range}: ${clipped(undecided)}`;
  const [steps, last] = [placesOf(history).flat(), rows[0]?.ratios.at(-1)?.ratio];
  const isOneRatio = rows.length === 1 && rows[0].ratios.length > 1 && rows[0].verdict !== "broken";
  const whole = isOneRatio && last ? `${rows[0].verdict}, ${change(last)}` : tallyOf(rows);
  if (complete === false) return `${range}: ${whole}. It was interrupted, so steps may be missing`;
  const hasMoved = rows.some(({ verdict }) => verdict === "slower" || verdict === "faster");
  if (hasMoved && steps.every(({ step }) => step.gradual))
    return `${range}: ${whole}. No single ${nounOf(history)} is to blame`;
  return `${range}: ${whole}; ${steps.length > 0 ? counted(steps.length, "step") : "no step"}`;
}

export function historyExplanation(history: History): string {
  const noun = nounOf(history);
  const unsure = placesOf(history).some(([{ step }]) => step.verdict === "unsure")
    ? " An unsure step is a real change, whose interval straddles the threshold."
    : "";
  const ends = history.rows.map(({ verdict, ratios }) => ({ verdict, ratio: null, high: null, ...ratios.at(-1) }));
  const { note } = wordingOf(history);
  return `${note ? `${note} ` : ""}A step is a change of over ${history.threshold}% against the ${noun} before it. The whole range is the last ${noun} against the first${hidden(ends, history.threshold)}.${unsure}`;
}

export function historyToTerminal(history: History): string {
  const tables = [stepsTable(history), wholeRangeTable(history)].filter(({ rows }) => rows.length > 0);
  const notes = [
    ...skippedLines(history).map(clipped),
    ...history.warnings.map((warning) => `WARNING: ${warning}`),
    historyExplanation(history),
    historyHeadline(history),
  ];
  return `${[...tables.map(terminalTable), notes.map((note) => wrapped(plainText(note))).join("\n")].join("\n\n")}\n`;
}

/** If it would pass `maxBytes`, the least alarming cases are left out, and it says so. */
export function historyToMarkdown(history: History, maxBytes: number = COMMENT_BYTES): string {
  return longestWithin(maxBytes, history.rows.length, (count) => {
    const [rows, omitted] = [history.rows.slice(0, count), history.rows.length - count];
    const tables = [stepsTable, wholeRangeTable].map((tableOf) => tableOf({ ...history, rows }));
    const blocks = [
      `## matmark: ${markdownText(historyHeadline(history))}`,
      ...tables.filter((table) => table.rows.length > 0).map(markdownTable),
      omitted > 0 && `${counted(omitted, "more case")} did not fit here; see history.html.`,
      ...warningBlocks([...history.warnings, ...skippedLines(history)], "history.html"),
      markdownText(historyExplanation(history)),
    ];
    return `${blocks.filter(Boolean).join("\n\n")}\n`;
  });
}
