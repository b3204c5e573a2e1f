/** Times base against head round by round, in fresh pairs of processes, until each case is settled or time is up. */
import { median, shuffle } from "simple-statistics";
import { seededRandom } from "../benchmarks/random.js";
import { type Case, caseName } from "../benchmarks/trial.js";
import type { Workload } from "../benchmarks/workload.js";
import type { LoadedBackend } from "../measure/schedule/backends.js";
import { type Effort, runRounds, type Timing } from "../measure/schedule/rounds.js";
import { renew } from "../measure/schedule/supervisor.js";
import type { Progress } from "../measure/schedule/sweeps.js";
import { type ComparisonRow, type Outcome, timedRow, untimedRow } from "../results/comparison.js";
import { counted } from "../results/figures.js";
import { groupBy, type Key } from "../results/keys.js";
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
  checkBase(base: LoadedBackend): Promise<void>;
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
function record(paired: PairedCase, timings: Timing[]): void {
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
    let done = 0;
    for (const group of groupBy(open, ({ one, sides }) => `${one.precision} ${sides.name}`).values()) {
      const [{ sides }] = group;
      // Whichever process starts first may be placed differently in memory, so that too is left to chance.
      const supervisors = [sides.base, sides.head].flatMap(loadedOf).map(({ supervisor }) => supervisor);
      await renew(shuffle(supervisors, random));
      for (const paired of shuffle(group, random)) {
        record(paired, await runRounds(supervisors, trialOf(paired.one), plan.effort, random));
        const share =
          pair < MIN_PAIRS ? (pair + ++done / open.length) / MIN_PAIRS : (plan.now() - began) / plan.budgetMs(family);
        const stage =
          pair < MIN_PAIRS
            ? `pair ${pair + 1}/${MIN_PAIRS}`
            : `pair ${pair + 1} for ${counted(open.length, "unsure case")}`;
        onProgress({ share: Math.min(1, share), doing: `${stage}, ${caseName(paired.one)} ${paired.sides.name}` });
      }
      if (pair === 0 && sides.base) await plan.checkBase(sides.base);
      await Promise.all(supervisors.map((supervisor) => supervisor.stop()));
    }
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
