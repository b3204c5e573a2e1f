/** A comparison for the terminal and for a pull request. */
import { geometricMean } from "simple-statistics";
import { type Comparison, type ComparisonRow, tallyOf } from "../../results/comparison.js";
import { change, counted, figure, isUnsettled } from "../../results/figures.js";
import { caseLabel } from "../../results/keys.js";
import { markdownText, plainText } from "./escape.js";
import { markdownTable, type TextTable, terminalTable, wrapped } from "./table.js";

function intervalOf({ verdict, ratio, low, high, reason }: ComparisonRow): string {
  if (ratio === null || low === null || high === null) return "measured once";
  if (verdict === "unsure" && isUnsettled(ratio, low, high)) return "unsettled";
  // A slower case's lower end is what its verdict rests on, however far off the other is.
  if (high > 100 * ratio) return `at least ${change(low)}`;
  return reason ?? `${change(low)} to ${change(high)}`;
}

export function comparisonTable(rows: ComparisonRow[]): TextTable {
  return {
    head: ["verdict", "case", "backend", ">base ns", ">head ns", ">change", ">interval"],
    rows: rows.map((row) => {
      const { verdict, backend, ratio, reason } = row;
      const key = [verdict, caseLabel(row), backend];
      const [base, head] = [row.baseNs, row.headNs].map((ns) => (ns === undefined ? "–" : figure(ns)));
      if (ratio === null) return reason ? [...key, reason] : [...key, base, head, "", ""];
      return [...key, base, head, change(ratio), intervalOf(row)];
    }),
  };
}

export function headline(comparison: Comparison): string {
  const { passed, rows } = comparison;
  if (passed && rows.some(({ verdict }) => verdict === "slower")) {
    return `Not gated, because the machines differ: ${tallyOf(comparison)}`;
  }
  return `${passed ? "Passed" : "Failed"}: ${tallyOf(comparison)}`;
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
  return `Head (${head.label}) against base (${base.label}), with a threshold of ${threshold}%.${yardstickNote(comparison)} The intervals hold together with 95% confidence.${unsure}`;
}

export function comparisonToTerminal(comparison: Comparison): string {
  const notes = [
    ...comparison.warnings.map((warning) => `WARNING: ${warning}`),
    explanation(comparison),
    headline(comparison),
  ];
  return `${terminalTable(comparisonTable(comparison.rows))}\n\n${notes.map((note) => wrapped(plainText(note))).join("\n")}\n`;
}

/** If it would pass `maxBytes`, the least alarming rows are left out, and it says so. */
export function comparisonToMarkdown(comparison: Comparison, maxBytes: number = Number.POSITIVE_INFINITY): string {
  for (let count = comparison.rows.length; ; count = Math.floor(count * 0.8)) {
    const shown = comparison.rows.slice(0, count);
    const [changed, same] = [false, true].map((wanted) =>
      shown.filter(({ verdict }) => (verdict === "same") === wanted),
    );
    const omitted = comparison.rows.length - count;
    const text = `${[
      `## matmark: ${headline(comparison)}`,
      ...comparison.warnings.map((warning) => `> [!WARNING]\n> ${markdownText(warning)}`),
      changed.length > 0 && markdownTable(comparisonTable(changed)),
      same.length > 0 &&
        `<details><summary>${counted(same.length, "unchanged case")}</summary>\n\n${markdownTable(comparisonTable(same))}\n\n</details>`,
      omitted > 0 && `${counted(omitted, "more row")} did not fit here; see comparison.md.`,
      markdownText(explanation(comparison)),
    ]
      .filter(Boolean)
      .join("\n\n")}\n`;
    if (new TextEncoder().encode(text).length <= maxBytes) return text;
    if (count === 0) return "";
  }
}
