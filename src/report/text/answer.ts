/** The answer: a small table, and the losses that it averages away. It is the same in the terminal, Markdown and the page. */

import { builtIn } from "../../backends/catalogue.js";
import { joined, listed } from "../../lists.js";
import { wordingOf } from "../../results/calls.js";
import { counted, figure, isUnsettled } from "../../results/figures.js";
import { caseLabel, distinct, groupBy } from "../../results/keys.js";
import { isBatch } from "../../results/ranking.js";
import { relationOf } from "../../results/ratio.js";
import { isStepByStep } from "../../results/roles.js";
import type { Results, TimedResult } from "../../results/schema.js";
import { type Loss, type Score, type Scoreboard, type ScoreRow, scoreboardOf } from "../../results/scoreboard.js";
import { MARKS, type Mark } from "./marks.js";
import type { TextTable } from "./table.js";

export interface TableAnswer {
  /** Its second column says what each row is. */
  table?: TextTable;
  /** How many of its first rows name what the others are measured against. */
  referenceRows: number;
  key: string[];
  sentences: string[];
  /** Whether a figure in the table could not be told from 1. */
  isUnsure: boolean;
}

/** A mean over several operations is worth two digits. */
const rough = (ratio: number): string =>
  `${ratio < 9.95 ? ratio.toPrecision(2) : figure(Number(ratio.toPrecision(2))).replace(".0", "")}×`;

function markOf({ speed, isReference }: Score): Mark | "" {
  if (isReference) return "";
  const relation = relationOf(speed);
  if (relation === "tie" || relation === "unsure") return relation === "tie" ? "=" : "?";
  return !speed.once && isUnsettled(speed.value, speed.low, speed.high) ? "~" : "";
}

function cellOf(score: Score | undefined, cases: number): string {
  if (score === undefined) return "–";
  const share = score.cases < cases ? `(${score.cases}/${cases}) ` : "";
  return `${share}${markOf(score)}${score.isReference ? "1×" : rough(score.speed.value)}`;
}

function termsOf({ backend, role, timed: [first] }: ScoreRow): string {
  const own = first?.ownMemory && "its own memory";
  const what = role === "ours" ? [builtIn(backend)?.row?.[1]] : [role === "yours" && "yours", own];
  return [...what, first && isBatch(first) && `${first.batch} at a time`].filter(Boolean).join(", ");
}

/** Such as "at gemm 4x4 and inversion 4x4 f32". A precision is named only if the others were not lost too. */
function placesOf(losses: Loss[], timed: TimedResult[]): string {
  const sized = (result: TimedResult): string => caseLabel({ ...result, precision: "" });
  const lost = losses.map(({ own }) => own);
  const places = [...groupBy(lost, sized)].flatMap(([label, own]) =>
    own.length === timed.filter((result) => sized(result) === label).length ? label : own.map(caseLabel),
  );
  if (places.length <= 2) return `at ${joined(places)}`;
  const shapes = distinct(lost.flatMap(({ shape }) => shape || []));
  return `in ${counted(lost.length, "case")}${shapes.length > 0 && shapes.length <= 4 ? ` at ${joined(shapes)}` : ""}`;
}

function lossSentence({ backend, losses, timed }: ScoreRow): string {
  const winners = distinct(losses.map(({ winner }) => winner.backend));
  const ordered = losses.toSorted((x, y) => x.ratio.value - y.ratio.value);
  const [least, worst] = [ordered[0], ordered[ordered.length - 1]];
  const [from, to] = [least, worst].map(({ ratio }) => `${figure(ratio.value)}×`);
  const places = placesOf(losses, timed);
  const by = places.startsWith("in") ? `up to ${to} (${caseLabel(worst.own)})` : distinct([from, to]).join(" to ");
  return `${listed(winners)} ${winners.length > 1 ? "are" : "is"} faster than ${backend} ${places}, by ${by}.`;
}

function tableOf(
  { columns, rows }: Scoreboard,
  { settings }: Pick<Results, "settings">,
): Pick<TableAnswer, "table" | "referenceRows"> {
  const precisions = distinct(columns.map(({ precision }) => precision));
  const isLibrary = columns.every((column) => column.isLibrary);
  const title = [
    isLibrary ? "Speed over the best other library" : "Speed over the reference",
    precisions.length === 1 && precisions[0],
    wordingOf(settings).label,
  ];
  // The one that is best in most cases comes first.
  const names = columns.map(({ references }) =>
    [...groupBy(references, ({ backend }) => backend)]
      .sort(([, x], [, y]) => y.length - x.length)
      .map(([name]) => name),
  );
  const isComposed = columns.some(({ references }) => references.some((each) => isStepByStep(each, settings)));
  const references = Array.from({ length: Math.max(...names.map(({ length }) => length)) }, (_, at) => [
    at > 0 ? "in some cases" : isLibrary ? "that library" : "reference",
    at === 0 && isComposed ? "step by step" : "",
    ...names.map((own) => own[at] ?? ""),
  ]);
  const head = columns.map(
    ({ shape, precision }) => `>${[shape, precisions.length > 1 && precision].filter(Boolean).join(" ") || "all"}`,
  );
  const scores = rows.map((row) => [
    row.backend,
    termsOf(row),
    ...row.scores.map((score, at) => cellOf(score, columns[at].references.length)),
  ]);
  return {
    table: { head: [title.filter(Boolean).join(", "), "", ...head], rows: [...references, ...scores] },
    referenceRows: references.length,
  };
}

export function answerOf(run: Pick<Results, "results" | "settings">): TableAnswer {
  const board = scoreboardOf(run);
  if (board === undefined) {
    const sentences = ["No case has two backends with a time, so there is nothing to choose between."];
    return { referenceRows: 0, key: [], sentences, isUnsure: false };
  }
  const scores = board.rows.flatMap((row) =>
    row.scores.flatMap((score, at) => (score ? { score, column: board.columns[at] } : [])),
  );
  const marks = distinct(scores.flatMap(({ score }) => markOf(score) || []));
  const isPartial = scores.some(({ score, column }) => score.cases < column.references.length);
  const composed = board.columns.flatMap(({ references }) =>
    references.filter((each) => isStepByStep(each, run.settings)),
  );
  return {
    ...tableOf(board, run),
    key: [
      ...marks.map((mark) => `${mark} ${MARKS[mark]}`),
      ...(isPartial ? ["(1/2) it runs only so many of the cases"] : []),
    ],
    sentences: [
      ...board.rows.filter(({ losses }) => losses.length > 0).map(lossSentence),
      ...(composed.length > 0
        ? [
            `matmark ran your formula on ${listed(distinct(composed.map(({ backend }) => backend)))} step by step. A function made for the whole job may be much faster.`,
          ]
        : []),
    ],
    isUnsure: marks.includes("?"),
  };
}
