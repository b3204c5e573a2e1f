/** A comparison for the terminal and for a pull request. */
import { type Comparison, type ComparisonRow, tallyOf } from "../results/comparison.js";
import { change, counted, figure } from "../results/figures.js";
import { caseLabel } from "../results/keys.js";
import { markdownTable, type TextTable, terminalTable, wrapped } from "./table.js";
import { markdownText, plainText } from "./text.js";

export function comparisonTable(rows: ComparisonRow[]): TextTable {
  return {
    head: ["verdict", "case", "backend", ">base ns", ">head ns", ">change", ">interval"],
    rows: rows.map((row) => {
      const { verdict, backend, ratio, low, high, reason } = row;
      const key = [verdict, caseLabel(row), backend];
      const [base, head] = [row.baseNs, row.headNs].map((ns) => (ns === undefined ? "–" : figure(ns)));
      if (ratio === null) return reason ? [...key, reason] : [...key, base, head, "", ""];
      return [
        ...key,
        base,
        head,
        change(ratio),
        low === null || high === null ? "measured once" : `${change(low)} to ${change(high)}`,
      ];
    }),
  };
}

export function headline(comparison: Comparison): string {
  return `${comparison.passed ? "Passed" : "Failed"}: ${tallyOf(comparison)}`;
}

export function explanation({ threshold, base, head, rows }: Comparison): string {
  const unsure = rows.some(({ verdict }) => verdict === "unsure")
    ? " An unsure case's interval straddles the threshold, and does not fail the build."
    : "";
  return `Head (${head.label}) against base (${base.label}), with a threshold of ${threshold}%. The intervals hold together with 95% confidence.${unsure}`;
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
