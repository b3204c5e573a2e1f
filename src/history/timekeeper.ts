/** Runs all cases' searches side by side, so that those that ask for the same points share their passes. */
import { setImmediate } from "node:timers/promises";
import { buildAll } from "../measure/schedule/building.js";
import { aFewAtATime } from "../measure/schedule/few-at-a-time.js";
import type { Progress } from "../measure/schedule/rounds.js";
import { type PairPlan, timePairs } from "../regress/pairs.js";
import { type Contender, isRunner, type Matchup, timePass } from "../regress/pass.js";
import { isUnloaded, type Unloaded } from "../regress/tree-case.js";
import type { ComparisonRow } from "../results/comparison.js";
import { distinct, groupBy } from "../results/keys.js";
import type { Span, Timekeeper } from "./search.js";
import type { Series } from "./series.js";
import type { Venue } from "./venue.js";

interface Request {
  kind: "pass" | "ends" | "step";
  series: Series;
  points: number[];
  answer(test?: ComparisonRow): void;
}

/** `found` has the reasons that `sides` lacks. */
type Asked = Request & Matchup & { found: (Contender | Unloaded)[] };

/** Most of two or more pairs fall short of half the threshold. */
const isFalseLead =
  (threshold: number) =>
  (ratios: number[]): boolean =>
    ratios.length > 1 &&
    ratios.filter((ratio) => 2 * Math.abs(Math.log(ratio)) < Math.log1p(threshold / 100)).length > ratios.length / 2;

/** The share of the error rate that the n-th batch of steps gets. However many there are, their shares come to less than 1. */
export const shareOfBatch = (n: number): number => (n === 1 ? 0.8 : 0.2 / (n * (n - 1)));

/** A worker that holds more cases may be slower at each. So requests share a sweep only if their points are the same, or all others. */
function sweepsOf(requests: Request[]): Request[][] {
  const sweeps: Request[][] = [];
  for (const same of groupBy(requests, ({ points }) => String(points)).values()) {
    const isApart = ({ points }: Request): boolean => !points.some((point) => same[0].points.includes(point));
    const sweep = sweeps.find((others) => others.every(isApart));
    if (sweep) sweep.push(...same);
    else sweeps.push(same);
  }
  return sweeps;
}

export class SharedTimekeeper implements Timekeeper {
  private waiting: Request[] = [];
  /** How many batches of steps have been tested. */
  private batches = 0;

  constructor(
    private readonly venue: Pick<Venue, "prepare" | "contendersAt">,
    private readonly plan: PairPlan,
    private readonly onProgress: (points: number[], progress: Progress) => void,
  ) {}

  async pass(series: Series, points: number[]): Promise<void> {
    await this.ask("pass", series, points);
  }

  testEnds(series: Series, span: Span): Promise<ComparisonRow | undefined> {
    return this.ask("ends", series, span);
  }

  testStep(series: Series, span: Span): Promise<ComparisonRow | undefined> {
    return this.ask("step", series, span);
  }

  private ask(kind: Request["kind"], series: Series, points: number[]): Promise<ComparisonRow | undefined> {
    return new Promise((answer) => this.waiting.push({ kind, series, points, answer }));
  }

  /** Answers the searches until none asks any more. Tests wait for all passes, so that they come in few batches. */
  async serve(): Promise<void> {
    // By then, every search has got to its next request.
    for (await setImmediate(); this.waiting.length > 0; await setImmediate()) {
      const kind = this.waiting.some((each) => each.kind === "pass") ? "pass" : this.waiting[0].kind;
      const batch = this.waiting.filter((each) => each.kind === kind);
      this.waiting = this.waiting.filter((each) => each.kind !== kind);
      await this.venue.prepare(batch.flatMap(({ points }) => points));
      const family = batch.length / (kind === "step" ? shareOfBatch(++this.batches) : 1);
      for (const together of sweepsOf(batch))
        await (kind === "pass" ? this.takePass(together) : this.takeTest(together, family));
    }
  }

  /** Trees that are new start their workers here, so only a few requests are taken at once. */
  private matchupsFor(requests: Request[]): Promise<Asked[]> {
    return aFewAtATime(requests, async (request) => {
      const found = await this.venue.contendersAt(request.points, request.series.of);
      const sides = found.map((side): Contender => (isUnloaded(side) ? { status: "absent" } : side));
      return { ...request, key: request.series.of.key, found, sides };
    });
  }

  private progressOf(requests: Request[]): (progress: Progress) => void {
    const points = distinct(requests.flatMap((request) => request.points));
    return (progress) => this.onProgress(points, progress);
  }

  private async takePass(requests: Request[]): Promise<void> {
    const matchups = await this.matchupsFor(requests);
    await buildAll(
      matchups.flatMap(({ sides }) => sides.filter(isRunner)),
      this.progressOf(requests),
    );
    await timePass(matchups, this.plan.effort, this.plan.random, {
      progress: this.progressOf(requests),
      record({ series, points, found, answer }, showings) {
        series.record(new Map(found.map((side, at) => [points[at], isUnloaded(side) ? side : showings[at]])));
        answer();
      },
    });
  }

  private async takeTest(requests: Request[], family: number): Promise<void> {
    const isStep = requests[0].kind === "step";
    const pairings = (await this.matchupsFor(requests)).map(({ series, points: [from, to], key, sides }) => ({
      key,
      sides,
      pairs: isStep ? [] : series.pairs(from, to),
    }));
    const plan = { ...this.plan, family, isFutile: isStep ? isFalseLead(this.plan.threshold) : undefined };
    const rows = await timePairs(pairings, plan, this.progressOf(requests));
    for (const [at, { answer }] of requests.entries()) answer(rows[at]);
  }
}
