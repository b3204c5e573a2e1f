/** Times base against head round by round, in fresh pairs of processes, until each case is settled or time is up. */
import { median } from "simple-statistics";
import { seededRandom } from "../benchmarks/random.js";
import type { Fault } from "../measure/protocol.js";
import { type Entrant, type Timed, type Timing, taskFindings } from "../measure/schedule/cells.js";
import type { Effort, Progress } from "../measure/schedule/rounds.js";
import { runSweep, type SweptCase } from "../measure/schedule/sweep.js";
import {
  type Absence,
  type ComparisonRow,
  type Outcome,
  type RowKey,
  timedRow,
  untimedRow,
  withTaskFindings,
} from "../results/comparison.js";
import { counted } from "../results/figures.js";
import { caseLabel, keyLabel } from "../results/keys.js";
import { isSettled, MIN_PAIRS, ratioEstimate } from "../results/sequential.js";
import { tidy } from "../results/statistics.js";

export const PAIR_EFFORTS = {
  full: { rounds: 16, roundMs: 1, windowMs: 2 },
  quick: { rounds: 8, roundMs: 1, windowMs: 1 },
} satisfies Record<string, Effort>;

export interface PairPlan {
  effort: Effort;
  seed: number;
  threshold: number;
  /** The time after which no further pair starts, for so many cases. The first pairs always run. */
  budgetMs(cases: number): number;
  now(): number;
}

interface Runner extends Entrant {
  /** Whether its tree lacked the file under test, and was given the working tree's. */
  borrowed?: boolean;
  /** Whether it ran any of its own tree's code. It is asked after its first rounds, and may throw. */
  hasOwnCode(): Promise<boolean>;
}

/** One side of a case, or why that side cannot run it. */
export type Contender = Runner | Fault | Absence;

/** One case of one backend. */
export interface Matchup {
  key: RowKey;
  /** Base, and then head. */
  sides: Contender[];
  /** Whether none of the user's code is in it, so that it cannot differ between the sides. */
  isFixed?: boolean;
}

interface PairedCase extends Matchup {
  /** For each pair of processes: each side's timing, and the median of the rounds' ratios. */
  pairs: { base: Timed; head: Timed; ratio: number }[];
  /** What each side gave in the latest pair. */
  outcomes: (Timing | Absence | undefined)[];
}

const isRunner = (side: Contender): side is Runner => "supervisor" in side;
const isTimedOnBoth = ({ outcomes }: PairedCase): boolean => outcomes.every((each) => each?.status === "ok");
const ratiosOf = ({ pairs }: PairedCase): number[] => pairs.map(({ ratio }) => ratio);

/** `timings` are those of the sides that run, base first. */
function record(paired: PairedCase, timings: (Timing | undefined)[]): void {
  paired.outcomes = paired.sides.map((side) => (isRunner(side) ? timings.shift() : side));
  const [base, head] = paired.outcomes;
  if (base?.status !== "ok" || head?.status !== "ok") return;
  // The slower side of a slow task takes fewer rounds.
  const ratios = head.roundsNs.slice(0, base.roundsNs.length).map((ns, round) => ns / base.roundsNs[round]);
  paired.pairs.push({ base, head, ratio: median(ratios) });
}

/** A borrowed file that ran none of its tree's code was only timed against itself. */
async function vet({ sides, outcomes }: PairedCase): Promise<void> {
  for (const [at, side] of sides.entries()) {
    if (!isRunner(side) || (await side.hasOwnCode())) continue;
    const name = at === 0 ? "base" : "head";
    outcomes[at] = {
      status: "absent",
      reason: `${name} lacks the file, and a copy of it ran none of ${name}'s own code`,
    };
  }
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
  const [base, head] = (["base", "head"] as const).map((side) => pairs.map((each) => each[side]));
  const [baseNs, headNs] = [base, head].map((all) => tidy(median(all.map(({ roundsNs }) => median(roundsNs))), 4));
  const row = {
    ...timedRow(key, baseNs, headNs, ratioEstimate(ratiosOf(paired), family), threshold),
    pairs: pairs.length,
  };
  const before = taskFindings(base);
  const answer = head.find((each) => each.answer !== before.answer)?.answer;
  return withTaskFindings(row, before, { ...taskFindings(head), answer });
}

export async function timePairs(
  matchups: Matchup[],
  plan: PairPlan,
  onProgress: (progress: Progress) => void,
): Promise<ComparisonRow[]> {
  const random = seededRandom(plan.seed, "pairs");
  const all = matchups.map(
    (matchup): PairedCase => ({
      ...matchup,
      pairs: [],
      outcomes: matchup.sides.map((side) => (isRunner(side) ? undefined : side)),
    }),
  );
  const began = plan.now();
  let open = all.filter(({ sides }) => sides.some(isRunner));
  // Fixed after the first pair, which shows the cases that both sides can run.
  let family = all.length;
  const isDone = (paired: PairedCase): boolean =>
    isSettled(ratiosOf(paired), family, plan.threshold) ||
    (paired.pairs.length >= MIN_PAIRS && rowOf(paired, family, plan.threshold).optimisedAway === true);
  for (let pair = 0, msPerCase = 0; open.length > 0; pair++) {
    const start = plan.now();
    if (pair >= MIN_PAIRS && start - began + msPerCase * open.length > plan.budgetMs(family)) break;
    const recorded: PairedCase[] = [];
    const swept = open.map(
      (paired): SweptCase => ({
        name: keyLabel(paired.key),
        entrants: paired.sides.filter(isRunner),
        workerSet: `${paired.key.backend} ${paired.key.benchFile ? caseLabel(paired.key) : paired.key.precision}`,
        record(timings) {
          record(paired, timings);
          recorded.push(paired);
        },
      }),
    );
    const isFirst = pair < MIN_PAIRS;
    const stage = `pair ${pair + 1}${isFirst ? `/${MIN_PAIRS}` : ` for ${counted(open.length, "unsure case")}`}`;
    await runSweep(swept, plan.effort, random, {
      progress({ share, doing }) {
        const whole = isFirst ? (pair + share) / MIN_PAIRS : (plan.now() - began) / plan.budgetMs(family);
        onProgress({ share: Math.min(1, whole), doing: `${stage}, ${doing}` });
      },
      async groupDone() {
        if (pair === 0) await Promise.all(recorded.splice(0).map(vet));
      },
    });
    msPerCase = (plan.now() - start) / open.length;
    if (pair === 0) family = all.filter(isTimedOnBoth).length;
    open = open.filter((paired) => isTimedOnBoth(paired) && !isDone(paired));
  }
  return all.flatMap((paired) =>
    isTimedOnBoth(paired) ? rowOf(paired, family, plan.threshold) : rowsWithoutRatio(paired),
  );
}
