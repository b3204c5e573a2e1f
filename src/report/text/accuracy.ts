/** The survey as tables: each cell is a backend's worst answer over the sizes it supports. */

import { type Judgement, worstOf } from "../../accuracy/judge.js";
import type { AccuracyRow } from "../../accuracy/survey.js";
import { scientific } from "../../results/figures.js";
import { distinct, groupBy } from "../../results/keys.js";
import { entriesOf } from "../../results/scoreboard.js";
import { kappa } from "./accuracy-summary.js";
import type { TextTable } from "./table.js";

export function worstAnswer(rows: AccuracyRow[]): Judgement | undefined {
  const judged = rows.filter((row) => row.status === "ok");
  return judged.length > 0 ? worstOf(judged) : undefined;
}

function cellText(rows: AccuracyRow[]): string {
  const worst = worstAnswer(rows);
  if (rows.some(({ status }) => status === "failed" || status === "wrong")) return "FAIL fault";
  if (worst === undefined) return "–";
  const { outcome, pass, error } = worst;
  const isClimb = rows[0].condition !== undefined;
  // A wrong answer has no error where there is no inverse to measure it from.
  const size = error === undefined ? `(${rows[0].operation ? "not finite" : "no inverse"})` : scientific(error);
  if (outcome === "wrong") return isClimb && error !== undefined ? `FAIL ${size}` : `FAIL wrong ${size}`;
  if (outcome === "accurate" && isClimb) return size;
  return pass ? outcome : `FAIL ${outcome}`;
}

export interface AccuracyTable extends TextTable {
  title: string;
  /** The rows of the survey behind it. */
  source: AccuracyRow[];
}

export function accuracyTables(all: AccuracyRow[]): AccuracyTable[] {
  const titleOf = ({ precision, kind, condition, operation }: AccuracyRow): string =>
    `${operation ?? "inversion"} ${precision}: ${condition === undefined ? "hard matrices" : `error with ${kind}`}`;
  return [...groupBy(all, titleOf)].map(([title, source]) => {
    const backends = distinct(source.filter(({ status }) => status !== "unsupported").map(({ backend }) => backend));
    const lines = groupBy(source, ({ kind, condition }) => (condition === undefined ? kind : kappa(condition)));
    return {
      title,
      source,
      head: [source[0].condition === undefined ? "kind" : "κ", ...backends],
      rows: [...lines].map(([label, own]) => [
        label,
        ...backends.map((name) => cellText(own.filter(({ backend }) => backend === name))),
      ]),
    };
  });
}

export const shapesIn = (rows: AccuracyRow[]): string[] =>
  distinct(rows.map(({ shape }) => shape)).sort((x, y) => entriesOf(x) - entriesOf(y));

export function accuracyNotes(rows: AccuracyRow[]): string[] {
  const supported = groupBy(
    rows.filter(({ status }) => status !== "unsupported"),
    ({ backend }) => backend,
  );
  const shapes = shapesIn(rows);
  const partial = [...supported].flatMap(([backend, own]) => {
    const covered = distinct(own.map(({ shape }) => shape));
    return covered.length < shapes.length ? `${backend} supports ${covered.join(", ")} only.` : [];
  });
  const faults = rows.flatMap((row) =>
    row.status === "failed" || row.status === "wrong" ? `${row.backend} on "${row.kind}": ${row.reason}` : [],
  );
  return [
    `Each cell is the worst answer at ${shapes.join(", ")}. κ is the condition number, and ε the rounding error of the precision. An inverse passes with a relative error of at most 8·n·ε·κ. "refused" is null or an exception, "flagged" is NaN, infinite or huge entries, and both pass only where no inverse is owed. "wrong" is a believable answer that is not right, and its relative error follows.`,
    ...(rows.some(({ operation }) => operation)
      ? [
          'A decomposition passes if its residual, as a share of ‖A‖, and its loss of orthogonality are at most 16·n·ε. None is owed for a matrix that is not finite. "hung" is no answer within an eighth of --timeout.',
        ]
      : []),
    ...partial,
    ...distinct(faults),
  ];
}
