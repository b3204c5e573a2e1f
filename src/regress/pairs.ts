/** Times base against head round by round, in fresh pairs of processes, until each case is settled or time is up. */

import { median } from "simple-statistics";
import { type Random, seededRandom } from "../benchmarks/random.js";
import { buildAll } from "../measure/schedule/building.js";
import { type Timed, taskFindings } from "../measure/schedule/cells.js";
import type { Effort, Progress } from "../measure/schedule/rounds.js";
import type { Calls } from "../results/calls.js";
import { type ComparisonRow, type Outcome, timedRow, untimedRow, withTaskFindings } from "../results/comparison.js";
import { counted } from "../results/figures.js";
import { isSettled, MIN_PAIRS, ratioEstimate } from "../results/sequential.js";
import { tidy } from "../results/statistics.js";
import { checkThreshold } from "../results/verdict.js";
import { isRunner, type Matchup, passRatio, type Showing, timePass } from "./pass.js";

const EFFORTS = {
  full: { rounds: 16, roundMs: 1, windowMs: 2 },
  quick: { rounds: 8, roundMs: 1, windowMs: 1 },
} satisfies Record<string, Effort>;

/** Each of these rounds starts a process. */
const FIRST_ROUNDS = 3;

const BUDGET_SECONDS = { perCase: 2.5, least: 30 };

export interface PairOptions {
  seed: number;
  quick: boolean;
  calls: Calls;
  threshold?: number;
  /** Seconds after which unsure cases stop being sampled. */
  budget?: number;
}

export interface PairPlan {
  effort: Effort;
  random: Random;
  threshold: number;
  /** The time after which no further pair starts, for so many cases. The first pairs always run. */
  budgetMs(cases: number): number;
  now(): number;
  /** Among how many cases the error rate is divided. By default, those that are timed on both sides. */
  family?: number;
  /** Whether to give up on a case with these ratios. That can miss a change, and never claims one. */
  isFutile?(ratios: number[]): boolean;
}

export function pairPlan({ seed, quick, calls, threshold, budget }: PairOptions): PairPlan {
  return {
    effort: { ...EFFORTS[quick ? "quick" : "full"], ...(calls === "first" && { rounds: FIRST_ROUNDS }) },
    random: seededRandom(seed, "pairs"),
    threshold: checkThreshold(threshold),
    budgetMs: (cases) =>
      1000 * (budget ?? Math.max(BUDGET_SECONDS.least, BUDGET_SECONDS.perCase * cases) / (quick ? 2 : 1)),
    now: () => performance.now(),
  };
}

/** A matchup of base and head. */
export interface Pairing extends Matchup {
  /** The timings of the pairs of processes that have run already. */
  pairs?: [base: Timed, head: Timed][];
}

interface PairedCase extends Required<Pairing> {
  /** What each side gave in the latest pair. */
  outcomes: Showing[];
}

const isTimedOnBoth = ({ outcomes }: PairedCase): boolean => outcomes.every((each) => each?.status === "ok");
const ratiosOf = ({ pairs }: PairedCase): number[] => pairs.map((pair) => passRatio(...pair));

function record(paired: PairedCase, outcomes: Showing[]): void {
  paired.outcomes = outcomes;
  const [base, head] = outcomes;
  if (base?.status === "ok" && head?.status === "ok") paired.pairs.push([base, head]);
}

function rowsWithoutRatio({ key, sides, outcomes }: PairedCase): ComparisonRow[] {
  const [base, head] = outcomes.map(
    (each): Outcome => (each?.status === "ok" ? { status: "ok", medianNs: tidy(median(each.roundsNs), 4) } : each),
  );
  // A head that never loaded breaks only what base supports.
  if (base?.status === "unsupported" && !isRunner(sides[1])) return [];
  // A new file's fault is no old one just because its copy has it on base too.
  const isNew = isRunner(sides[0]) && sides[0].borrowed && head?.status !== "ok" && base?.status !== "ok";
  return untimedRow(key, isNew ? undefined : base, head);
}

function rowOf(paired: PairedCase, family: number, threshold: number): ComparisonRow {
  const { key, pairs } = paired;
  const [base, head] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  const [baseNs, headNs] = [base, head].map((all) => tidy(median(all.map(({ roundsNs }) => median(roundsNs))), 4));
  const row = {
    ...timedRow(key, baseNs, headNs, ratioEstimate(ratiosOf(paired), family), threshold),
    pairs: pairs.length,
  };
  const before = taskFindings(base);
  const answer = head.find((each) => each.answer !== before.answer)?.answer;
  return withTaskFindings(row, before, { ...taskFindings(head), answer });
}

/** Gives a row for each pairing, or nothing where neither side has the case. */
export async function timePairs(
  pairings: Pairing[],
  plan: PairPlan,
  onProgress: (progress: Progress) => void,
): Promise<(ComparisonRow | undefined)[]> {
  const all = pairings.map(
    ({ key, sides, pairs = [] }): PairedCase => ({ key, sides, pairs: [...pairs], outcomes: pairs.at(-1) ?? [] }),
  );
  await buildAll(
    all.flatMap(({ sides }) => sides.filter(isRunner)),
    onProgress,
  );
  const began = plan.now();
  // Fixed after the first pair, which shows the cases that both sides can run.
  let timed = all.length;
  const family = (): number => plan.family ?? timed;
  const isDone = (paired: PairedCase): boolean =>
    isSettled(ratiosOf(paired), family(), plan.threshold) ||
    plan.isFutile?.(ratiosOf(paired)) ||
    (paired.pairs.length >= MIN_PAIRS && rowOf(paired, family(), plan.threshold).optimisedAway === true);
  for (let open = all, msPerCase: number | undefined; open.length > 0; ) {
    const [start, pair] = [plan.now(), Math.min(...open.map(({ pairs }) => pairs.length))];
    const isFirst = pair < MIN_PAIRS;
    if (!isFirst && start - began + (msPerCase ?? 0) * open.length > plan.budgetMs(timed)) break;
    const stage = `pair ${pair + 1}${isFirst ? `/${MIN_PAIRS}` : ` for ${counted(open.length, "unsure case")}`}`;
    await timePass(open, plan.effort, plan.random, {
      record,
      progress({ share, doing }) {
        const whole = isFirst ? (pair + share) / MIN_PAIRS : (plan.now() - began) / plan.budgetMs(timed);
        onProgress({ share: Math.min(1, whole), doing: `${stage}, ${doing}` });
      },
    });
    if (msPerCase === undefined) timed = all.filter(isTimedOnBoth).length;
    msPerCase = (plan.now() - start) / open.length;
    open = open.filter((paired) => isTimedOnBoth(paired) && !isDone(paired));
  }
  return all.map((paired) =>
    isTimedOnBoth(paired) ? rowOf(paired, family(), plan.threshold) : rowsWithoutRatio(paired).at(0),
  );
}
