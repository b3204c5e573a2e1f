/** Runs all cases' searches side by side, so that those that ask for the same points share their passes. */
import { setImmediate } from "node:timers/promises";
import type { Progress } from "../measure/schedule/rounds.js";
import { type PairPlan, timePairs } from "../regress/pairs.js";
import { type Contender, type Matchup, timePass } from "../regress/pass.js";
import { isUnloaded, type Unloaded } from "../regress/tree-case.js";
import type { ComparisonRow } from "../results/comparison.js";
import { groupBy, keyOf } from "../results/keys.js";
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
      // The n-th batch of steps gets 1 / (n (n + 1)) of the error rate. However many there are, that comes to less than 1.
      const n = kind === "step" ? ++this.batches : 0;
      const family = batch.length * (n * (n + 1) || 1);
      // A worker that holds more cases may be slower at each, so only cases with the same points share workers.
      for (const same of groupBy(batch, ({ points }) => String(points)).values())
        await (kind === "pass" ? this.takePass(same) : this.takeTest(same, family));
    }
  }

  /** One case after another, since each may have to start workers. */
  private async matchupsFor(requests: Request[]): Promise<Asked[]> {
    const matchups: Asked[] = [];
    for (const request of requests) {
      const { series, points } = request;
      const found = await this.venue.contendersAt(points, series.of);
      const sides = found.map((side): Contender => (isUnloaded(side) ? { status: "absent" } : side));
      matchups.push({ ...request, key: series.of.key, found, sides });
    }
    return matchups;
  }

  private async takePass(requests: Request[]): Promise<void> {
    await timePass(await this.matchupsFor(requests), this.plan.effort, this.plan.random, {
      progress: (progress) => this.onProgress(requests[0].points, progress),
      record({ series, points, found, answer }, showings) {
        series.record(new Map(found.map((side, at) => [points[at], isUnloaded(side) ? side : showings[at]])));
        answer();
      },
    });
  }

  private async takeTest(requests: Request[], family: number): Promise<void> {
    const [{ kind, points }] = requests;
    const pairings = (await this.matchupsFor(requests)).map(({ series, key, sides }) => ({
      key,
      sides,
      pairs: kind === "ends" ? series.pairs(points[0], points[1]) : [],
    }));
    const rows = await timePairs(pairings, { ...this.plan, family }, (each) => this.onProgress(points, each));
    for (const { series, answer } of requests) answer(rows.find((row) => keyOf(row) === keyOf(series.of.key)));
  }
}
