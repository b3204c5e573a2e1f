/** Turns what the searches have found, so far or in the end, into the document's points, rows and warnings. */
import { listed } from "../lists.js";
import { shortId } from "../results/commit-names.js";
import type { ComparisonRow } from "../results/comparison.js";
import type { Change, History, HistoryPoint, HistoryRow, HistoryStep } from "../results/history.js";
import { distinct, groupBy, keyLabel } from "../results/keys.js";
import { estimate, tidy } from "../results/statistics.js";
import { VERDICTS } from "../results/verdict.js";
import { breaksIn, type Search, type Span } from "./search.js";
import type { Series } from "./series.js";

const UNKNOWN: Change = { ratio: null, low: null, high: null };

const changeOf = ({ ratio, low, high }: Change): Change => ({ ratio, low, high });

function reasonAt(series: Series, point: number): string | undefined {
  const sighting = series.at(point);
  if (sighting === undefined || sighting.status === "ok") return undefined;
  return series.stateOf(point) === "faulty" ? `${sighting.status}: ${sighting.reason}` : sighting.reason;
}

function trendChange(ratios: number[]): Change {
  if (ratios.length < 2) return { ...UNKNOWN, ratio: ratios.length > 0 ? tidy(ratios[0], 6) : null };
  const { value, low, high } = estimate(ratios, 0.05);
  return { ratio: tidy(value, 6), low: tidy(low, 6), high: tidy(high, 6) };
}

function verdictOf({ series, trend, ends }: Search, last: number): Pick<ComparisonRow, "verdict" | "reason"> {
  const newest = series.points("timed", "faulty").at(-1) ?? last;
  if (series.at(last)?.status === "absent") return { verdict: "removed", reason: reasonAt(series, last) };
  if (series.stateOf(newest) === "faulty") return { verdict: "broken", reason: reasonAt(series, newest) };
  return ends ? { verdict: ends.verdict, reason: ends.reason } : { verdict: trend.length === 1 ? "added" : "unsure" };
}

function rowOf(search: Search, points: HistoryPoint[]): HistoryRow {
  const { series, ends } = search;
  // An interrupt may have come before the trend was chosen.
  const trend = search.trend.length > 0 ? search.trend : series.points("timed");
  const placeOf = ([from, to]: Span): Pick<HistoryStep, "ids" | "subjects" | "position"> => {
    const suspects = points.slice(from + 1, to + 1);
    return { ids: suspects.map(({ id }) => id), subjects: suspects.map(({ subject }) => subject), position: to };
  };
  const changeAt = (point: number): Change => {
    if (point === trend[0]) return { ratio: 1, low: 1, high: 1 };
    return point === trend.at(-1) && ends?.ratio ? changeOf(ends) : trendChange(series.ratios(trend[0], point));
  };
  const steps: HistoryStep[] = [
    ...search.steps.map(({ span, test, gradual }) => ({
      ...placeOf(span),
      verdict: test.verdict,
      ...changeOf(test),
      gradual,
    })),
    ...breaksIn(series).map(
      (span): HistoryStep => ({ ...placeOf(span), verdict: "broken", ...UNKNOWN, reason: reasonAt(series, span[1]) }),
    ),
  ];
  return {
    ...series.of.key,
    ...verdictOf(search, points.length - 1),
    firstNs: ends?.baseNs,
    lastNs: ends?.headNs,
    answerChanged: ends?.answerChanged,
    ratios: trend.map((point) => ({ id: points[point].id, ...changeAt(point) })),
    steps: steps.sort((x, y) => (x.position ?? 0) - (y.position ?? 0)),
  };
}

/** A case that no point supports is no row, as in `regress`. */
const hasRun = ({ series }: Search): boolean =>
  series.points("timed", "faulty").some((point) => series.at(point)?.status !== "unsupported");

/** Why a point could not be timed for any case, if it could not. */
function whySkipped(all: Series[], point: number): string | undefined {
  const tried = all.filter((series) => series.at(point));
  if (tried.length === 0 || tried.some((series) => series.stateOf(point) !== "skipped")) return undefined;
  return tried.map((series) => reasonAt(series, point)).find(Boolean) ?? "it does not have the case";
}

/** Says which cases were timed over less than the whole range, since their verdicts are about that part alone. */
function partsOf(rows: HistoryRow[], points: HistoryPoint[]): string[] {
  const endsOf = (ids: { id: string }[]): string => `${shortId(ids[0].id)} to ${shortId(ids[ids.length - 1].id)}`;
  const timed = rows.filter(({ ratios, verdict }) => ratios.length > 1 && verdict !== "broken");
  return [...groupBy(timed, ({ ratios }) => endsOf(ratios))]
    .filter(([ends]) => ends !== endsOf(points))
    .map(([ends, own]) => `Could be timed only from ${ends}: ${listed(own.map(keyLabel))}.`);
}

export function findingsOf(
  searches: Search[],
  points: HistoryPoint[],
  chosen: number[],
): Pick<History, "points" | "rows" | "warnings" | "undecided"> {
  const all = searches.map(({ series }) => series);
  const ran = searches.filter(hasRun);
  const rows = ran
    .map((search) => rowOf(search, points))
    .sort(
      (x, y) =>
        VERDICTS.indexOf(x.verdict) - VERDICTS.indexOf(y.verdict) ||
        (y.ratios.at(-1)?.ratio ?? 0) - (x.ratios.at(-1)?.ratio ?? 0),
    );
  const shown = new Set(rows.flatMap(({ ratios }) => ratios.map(({ id }) => id)));
  const listedPoints = points
    .map((point, position) => ({ ...point, skipped: whySkipped(all, position) }))
    .filter(({ id, skipped }, position) => chosen.includes(position) || shown.has(id) || skipped);
  const unloaded = all.flatMap((series) =>
    series
      .points("skipped")
      .filter((point) => series.at(point)?.status === "unloaded" && !whySkipped(all, point))
      .map((point) => `${shortId(points[point].id)} was skipped for some cases: ${reasonAt(series, point)}`),
  );
  const lost = searches.flatMap(({ series }) =>
    series.points("timed", "faulty").length === 0 && ran.length > 0 ? series : [],
  );
  const whyLost = lost
    .flatMap((series) => series.points("skipped").map((point) => reasonAt(series, point)))
    .find(Boolean);
  const isMeasured = ran.some(({ ends }) => ends?.ratio && !(ends.optimisedAway && ends.verdict === "same"));
  const cause = listedPoints.find(({ skipped }) => skipped)?.skipped ?? rows.find(({ reason }) => reason)?.reason;
  return {
    points: listedPoints,
    rows,
    warnings: [
      ...partsOf(rows, points),
      ...distinct(unloaded),
      ...(lost.length > 0
        ? [
            `Could be timed at no point: ${listed(lost.map(({ of }) => keyLabel(of.key)))}${whyLost ? ` (${whyLost})` : ""}.`,
          ]
        : []),
    ],
    undecided: isMeasured ? undefined : `no case was timed at two points${cause ? ` (${cause})` : ""}`,
  };
}
