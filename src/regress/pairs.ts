/** Times base against head round by round, in fresh pairs of processes, until each case is settled or time is up. */
import { median } from "simple-statistics";
import { seededRandom } from "../benchmarks/random.js";
import { type Case, caseName } from "../benchmarks/trial.js";
import type { Workload } from "../benchmarks/workload.js";
import type { Timing } from "../measure/schedule/cells.js";
import type { Effort, Progress } from "../measure/schedule/rounds.js";
import type { Supervisor } from "../measure/schedule/supervisor.js";
import { runSweep, type SweptCase } from "../measure/schedule/sweep.js";
import { type ComparisonRow, type Outcome, timedRow, untimedRow } from "../results/comparison.js";
import { counted } from "../results/figures.js";
import type { Key } from "../results/keys.js";
import { isSettled, MIN_PAIRS, ratioEstimate } from "../results/sequential.js";
import { tidy } from "../results/statistics.js";
import { loadedOf, type Sides } from "./sides.js";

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
  /** Hears of each base that has run its first cases, while its worker is still there. It may throw. */
  checkBase(base: Supervisor): Promise<void>;
}

/** One case of one backend. */
interface PairedCase {
  one: Case;
  sides: Sides;
  /** For each pair of processes: each side's median, and the median of the rounds' ratios. */
  pairs: { baseNs: number; headNs: number; ratio: number }[];
  /** Set once a side turns out to have no time. */
  untimed?: ComparisonRow[];
}

const keyOf = ({ one, sides }: PairedCase): Key => ({
  operation: one.operation.name,
  shape: one.shape,
  precision: one.precision,
  backend: sides.name,
});
const ratiosOf = ({ pairs }: PairedCase): number[] => pairs.map(({ ratio }) => ratio);

function outcomeOf(timing: Timing | undefined): Outcome {
  return timing?.status === "ok" ? { status: "ok", medianNs: tidy(median(timing.roundsNs), 4) } : timing;
}

/** `timings` are those of the sides that loaded, base first. */
function record(paired: PairedCase, timings: (Timing | undefined)[]): void {
  const [base, head] = [paired.sides.base, paired.sides.head].map((side) =>
    side && "supervisor" in side ? timings.shift() : side,
  );
  if (base?.status === "ok" && head?.status === "ok") {
    const ratio = median(head.roundsNs.map((ns, round) => ns / base.roundsNs[round]));
    paired.pairs.push({ baseNs: median(base.roundsNs), headNs: median(head.roundsNs), ratio });
  } else {
    // A head that never loaded breaks only what base supports.
    const moot = base?.status === "unsupported" && loadedOf(paired.sides.head).length === 0;
    paired.untimed = moot ? [] : untimedRow(keyOf(paired), outcomeOf(base), outcomeOf(head));
  }
}

export async function timePairs(
  { cases, trialOf }: Pick<Workload, "cases" | "trialOf">,
  allSides: Sides[],
  plan: PairPlan,
  onProgress: (progress: Progress) => void,
): Promise<ComparisonRow[]> {
  const random = seededRandom(plan.seed, "pairs");
  const all = allSides.flatMap((sides) => cases.map((one): PairedCase => ({ one, sides, pairs: [] })));
  const began = plan.now();
  let open = all;
  // Fixed after the first pair, which shows the cases that both sides can run.
  let family = all.length;
  for (let pair = 0, msPerCase = 0; open.length > 0; pair++) {
    const start = plan.now();
    if (pair >= MIN_PAIRS && start - began + msPerCase * open.length > plan.budgetMs(family)) break;
    const swept = open.map((paired): SweptCase => {
      const { one, sides } = paired;
      return {
        name: `${caseName(one)} ${sides.name}`,
        trial: trialOf(one),
        supervisors: [sides.base, sides.head].flatMap(loadedOf).map(({ supervisor }) => supervisor.for(one.precision)),
        workerSet: `${sides.name} ${one.precision}`,
        record: (timings) => record(paired, timings),
      };
    });
    const bases = open.flatMap(({ one, sides }) => sides.base?.supervisor.for(one.precision) ?? []);
    const isFirst = pair < MIN_PAIRS;
    const stage = `pair ${pair + 1}${isFirst ? `/${MIN_PAIRS}` : ` for ${counted(open.length, "unsure case")}`}`;
    await runSweep(swept, plan.effort, random, {
      progress({ share, doing }) {
        const whole = isFirst ? (pair + share) / MIN_PAIRS : (plan.now() - began) / plan.budgetMs(family);
        onProgress({ share: Math.min(1, whole), doing: `${stage}, ${doing}` });
      },
      async groupDone(supervisors) {
        if (pair === 0) await Promise.all(supervisors.filter((each) => bases.includes(each)).map(plan.checkBase));
      },
    });
    msPerCase = (plan.now() - start) / open.length;
    if (pair === 0) family = all.filter(({ untimed }) => !untimed).length;
    open = open.filter((paired) => !paired.untimed && !isSettled(ratiosOf(paired), family, plan.threshold));
  }
  return all.flatMap((paired) => {
    if (paired.untimed) return paired.untimed;
    const [baseNs, headNs] = (["baseNs", "headNs"] as const).map((side) =>
      tidy(median(paired.pairs.map((each) => each[side])), 4),
    );
    return {
      ...timedRow(keyOf(paired), baseNs, headNs, ratioEstimate(ratiosOf(paired), family), plan.threshold),
      pairs: paired.pairs.length,
    };
  });
}
