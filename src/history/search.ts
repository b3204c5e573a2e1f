/**
 * Finds one case's trend and steps. It knows no clock, process or commit: points are positions, and a `Timekeeper` times them.
 *
 * Cheap passes only suggest where to look. A step is claimed by a paired test alone, on fresh processes, so however
 * many looks led to it, they cannot make that test wrong more often.
 */
import { mean, median, sum } from "simple-statistics";
import type { ComparisonRow } from "../results/comparison.js";
import { distinct } from "../results/keys.js";
import type { PointState, Series } from "./series.js";

/** Two points, the older first. */
export type Span = [from: number, to: number];

export interface Timekeeper {
  /** Takes one more pass over the points, and records it in the series. */
  pass(series: Series, points: number[]): Promise<void>;
  /** The paired test of the first point against the last, which goes on from the passes that had both. */
  testEnds(series: Series, span: Span): Promise<ComparisonRow | undefined>;
  /** The paired test of a span that the passes have suggested. It uses none of them. */
  testStep(series: Series, span: Span): Promise<ComparisonRow | undefined>;
}

export interface FoundStep {
  span: Span;
  test: ComparisonRow;
  gradual?: boolean;
}

const TREND_PASSES = 3;
/** At each halving of a span. */
const MOST_PASSES = 3;
/** The workers of a pass are all alive at once. */
const MOST_GAPS_IN_A_PASS = 10;
/** A change is followed up from this share of the threshold on, so that noise seldom hides one that is beyond it. */
const LEAD = 0.8;
/** With so many unusable points in a span, those between them are taken to be unusable too. */
const MOST_HOLES = 8;

export const spansOf = (points: number[]): Span[] => points.slice(1).map((to, at) => [points[at], to]);
const middleOf = ([from, to]: Span): number => Math.floor((from + to) / 2);
const lengthOf = ([from, to]: Span): number => to - from;

/** Each span that goes from a right answer to a fault, with no point in it that is known to be either. */
export function breaksIn(series: Series): Span[] {
  return spansOf(series.points("timed", "faulty")).filter(
    ([from, to]) => series.stateOf(from) === "timed" && series.stateOf(to) === "faulty",
  );
}

export class Search {
  /** What has been found so far. */
  trend: number[] = [];
  ends: ComparisonRow | undefined;
  readonly steps: FoundStep[] = [];

  /** The threshold, as a logarithm. */
  private readonly limit: number;
  private readonly tested = new Set<string>();

  constructor(
    readonly series: Series,
    private readonly timekeeper: Timekeeper,
    threshold: number,
  ) {
    this.limit = Math.log1p(threshold / 100);
  }

  async run(points: number[]): Promise<void> {
    await this.timeTrend(points, 1);
    await this.narrowBreaks();
    const timed = this.series.points("timed");
    if (timed.length === 0) return;
    const [first, last] = await Promise.all([this.edge(timed[0], -1), this.edge(timed[timed.length - 1], 1)]);
    this.trend = distinct([first, ...points.filter((point) => timed.includes(point)), last]);
    if (first === last) return;
    await this.timeTrend(this.trend, TREND_PASSES);
    this.ends = await this.timekeeper.testEnds(this.series, [first, last]);
    if (this.ends?.optimisedAway && this.ends.verdict === "same") return;
    const gaps = spansOf(this.trend);
    await Promise.all(gaps.map((gap) => this.explain(gap)));
    const stretches = this.stretchesOf(gaps.filter((gap) => this.stepsIn(gap).length === 0));
    await Promise.all([...stretches.map((span) => this.confirm(span, true)), this.narrowBreaks()]);
  }

  private async time(points: number[], passes: number): Promise<void> {
    while (this.series.passesOver(points) < passes) await this.timekeeper.pass(this.series, points);
  }

  /** Each point gets to share passes with the first, and with its neighbours. */
  private async timeTrend(points: number[], passes: number): Promise<void> {
    for (let at = 0; at < points.length - 1; at += MOST_GAPS_IN_A_PASS)
      await this.time(distinct([points[0], ...points.slice(at, at + MOST_GAPS_IN_A_PASS + 1)]), passes);
  }

  /** The change over a span as the passes have it, as a logarithm. */
  private change(span: Span): number {
    const ratios = this.series.ratios(...span);
    return ratios.length > 0 ? median(ratios.map(Math.log)) : 0;
  }

  private isLead(change: number): boolean {
    return Math.abs(change) > LEAD * this.limit;
  }

  /** The furthest point that can be timed, going from `point` towards the next one that cannot. */
  private async edge(point: number, direction: 1 | -1): Promise<number> {
    const beyond = this.series.points("faulty", "skipped").filter((each) => (each - point) * direction > 0);
    let [usable, unusable] = [point, beyond.at(direction > 0 ? 0 : -1) ?? point];
    // Most often just one commit is at fault.
    for (let next = unusable - direction; Math.abs(unusable - usable) > 1; next = middleOf([usable, unusable])) {
      await this.time([next], 1);
      if (this.series.stateOf(next) === "timed") usable = next;
      else unusable = next;
    }
    return usable;
  }

  /** A point inside the span that is in one of these states, if one can be found. `beside` are timed with each that is tried. */
  private async split(span: Span, states: PointState[], beside: number[] = []): Promise<number | undefined> {
    const [from, to] = span;
    const inside = (points: number[]): number[] => points.filter((point) => point > from && point < to);
    const offMiddle = (point: number): number => Math.abs(point - middleOf(span));
    for (;;) {
      const [usable] = inside(this.series.points(...states)).sort((x, y) => offMiddle(x) - offMiddle(y));
      if (usable !== undefined) return usable;
      const holes = inside(this.series.points("timed", "faulty", "skipped"));
      const [untried] = spansOf([from, ...holes, to])
        .filter((gap) => lengthOf(gap) > 1 && (holes.length < MOST_HOLES || gap[0] === from || gap[1] === to))
        .sort((x, y) => lengthOf(y) - lengthOf(x));
      if (untried === undefined) return undefined;
      await this.time([...beside, middleOf(untried)], 1);
    }
  }

  private async narrowBreaks(): Promise<void> {
    for (let isNarrower = true; isNarrower; ) {
      const middles = await Promise.all(breaksIn(this.series).map((span) => this.split(span, ["timed", "faulty"])));
      isNarrower = middles.some((middle) => middle !== undefined);
    }
  }

  private stepsIn([from, to]: Span): FoundStep[] {
    return this.steps.filter(({ span }) => span[0] >= from && span[1] <= to);
  }

  /** Looks ever more closely at a gap of the trend, while the steps found in it do not add up to its change. */
  private async explain(gap: Span): Promise<void> {
    await this.guess(gap, this.change(gap));
    for (let passes = 1; passes <= MOST_PASSES; passes++) {
      const explained = sum(this.stepsIn(gap).map(({ test }) => Math.log(test.ratio ?? 1)));
      if (this.isLead(this.change(gap) - explained)) await this.halve(gap, passes);
    }
  }

  /** Bisects as if one commit had all of the change, which takes only two processes at a time. */
  private async guess(span: Span, change: number): Promise<void> {
    if (!this.isLead(change)) return;
    const [from, to] = span;
    const middle = await this.split(span, ["timed"], [from]);
    if (middle === undefined) return this.confirm(span);
    await this.time([from, middle], 1);
    const early = this.change([from, middle]);
    const late = change - early;
    return Math.abs(early) > Math.abs(late) ? this.guess([from, middle], early) : this.guess([middle, to], late);
  }

  /** Follows up both halves. */
  private async halve(span: Span, passes: number): Promise<void> {
    if (!this.isLead(this.change(span))) return;
    const middle = await this.split(span, ["timed"]);
    if (middle === undefined) return this.confirm(span);
    const points = [span[0], middle, span[1]];
    await this.time(points, passes);
    await Promise.all(spansOf(points).map((half) => this.halve(half, passes)));
  }

  /** Joins neighbouring gaps that lean the same way, and gives those stretches that come to enough. */
  private stretchesOf(gaps: Span[]): Span[] {
    const runs: Span[][] = [];
    for (const gap of gaps.filter((each) => this.isLead(4 * this.change(each)))) {
      const before = runs.at(-1)?.at(-1);
      if (before?.[1] === gap[0] && this.change(before) * this.change(gap) > 0) runs.at(-1)?.push(gap);
      else runs.push([gap]);
    }
    return runs.flatMap((run): Span[] => {
      const changes = run.map((gap) => Math.abs(this.change(gap)));
      // A gap at either end that has far less than its share is likely to be noise.
      const steep = run.filter((_, at) => changes[at] >= mean(changes) / 2);
      return this.isLead(sum(changes)) ? [[steep[0][0], steep[steep.length - 1][1]]] : [];
    });
  }

  /** No span is tested twice. An unsure one is a step if it surely changed, and probably by more than the threshold. */
  private async confirm(span: Span, gradual?: boolean): Promise<void> {
    if (this.tested.has(String(span))) return;
    this.tested.add(String(span));
    const test = await this.timekeeper.testStep(this.series, span);
    if (!test?.ratio || test.verdict === "same") return;
    const hasChanged = (test.low ?? 0) > 1 || (test.high ?? 1) < 1;
    if (hasChanged && Math.abs(Math.log(test.ratio)) > this.limit) this.steps.push({ span, test, gradual });
  }
}
