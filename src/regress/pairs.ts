/** Times base against head round by round, in fresh pairs of processes, until each case is settled or time is up. */
import { median, shuffle } from "simple-statistics";
import { seededRandom } from "../benchmarks/random.js";
import { type Case, caseName } from "../benchmarks/trial.js";
import type { Workload } from "../benchmarks/workload.js";
import type { Progress } from "../measure/contest.js";
import type { Entrant } from "../measure/entrants.js";
import { type Effort, type Heat, runHeat } from "../measure/heat.js";
import { renew } from "../measure/seat.js";
import { type ComparisonRow, type Outcome, timedRow, untimedRow } from "../results/comparison.js";
import { counted } from "../results/figures.js";
import { groupBy, type Key } from "../results/keys.js";
import { isSettled, MIN_PAIRS, ratioEstimate } from "../results/sequential.js";
import { tidy } from "../results/statistics.js";
import { type Duel, entrantOf } from "./duels.js";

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
  checkBase(base: Entrant): Promise<void>;
}

/** One case of one backend. */
interface Bout {
  one: Case;
  duel: Duel;
  /** For each pair of processes: each side's median, and the median of the rounds' ratios. */
  pairs: { baseNs: number; headNs: number; ratio: number }[];
  /** Set once a side turns out to have no time. */
  untimed?: ComparisonRow[];
}

const keyOf = ({ one, duel }: Bout): Key => ({
  operation: one.operation.name,
  shape: one.shape,
  precision: one.precision,
  backend: duel.name,
});
const ratiosOf = ({ pairs }: Bout): number[] => pairs.map(({ ratio }) => ratio);

function outcomeOf(heat: Heat | undefined): Outcome {
  return heat?.status === "ok" ? { status: "ok", medianNs: tidy(median(heat.roundsNs), 4) } : heat;
}

/** `heats` are those of the sides that loaded, base first. */
function record(bout: Bout, heats: Heat[]): void {
  const [base, head] = [bout.duel.base, bout.duel.head].map((side) => (side && "seat" in side ? heats.shift() : side));
  if (base?.status === "ok" && head?.status === "ok") {
    const ratio = median(head.roundsNs.map((ns, round) => ns / base.roundsNs[round]));
    bout.pairs.push({ baseNs: median(base.roundsNs), headNs: median(head.roundsNs), ratio });
  } else {
    // A head that never loaded breaks only what base supports.
    const moot = base?.status === "unsupported" && entrantOf(bout.duel.head).length === 0;
    bout.untimed = moot ? [] : untimedRow(keyOf(bout), outcomeOf(base), outcomeOf(head));
  }
}

export async function timePairs(
  { cases, trialOf }: Pick<Workload, "cases" | "trialOf">,
  duels: Duel[],
  plan: PairPlan,
  onProgress: (progress: Progress) => void,
): Promise<ComparisonRow[]> {
  const random = seededRandom(plan.seed, "pairs");
  const bouts = duels.flatMap((duel) => cases.map((one): Bout => ({ one, duel, pairs: [] })));
  const began = plan.now();
  let open = bouts;
  // Fixed after the first pair, which shows the cases that both sides can run.
  let family = bouts.length;
  for (let pair = 0, msPerBout = 0; open.length > 0; pair++) {
    const start = plan.now();
    if (pair >= MIN_PAIRS && start - began + msPerBout * open.length > plan.budgetMs(family)) break;
    let done = 0;
    for (const group of groupBy(open, ({ one, duel }) => `${one.precision} ${duel.name}`).values()) {
      const [{ duel }] = group;
      // Whichever process starts first may be placed differently in memory, so that too is left to chance.
      const seats = [duel.base, duel.head].flatMap(entrantOf).map(({ seat }) => seat);
      await renew(shuffle(seats, random));
      for (const bout of shuffle(group, random)) {
        record(bout, await runHeat(seats, trialOf(bout.one), plan.effort, random));
        const share =
          pair < MIN_PAIRS ? (pair + ++done / open.length) / MIN_PAIRS : (plan.now() - began) / plan.budgetMs(family);
        const stage =
          pair < MIN_PAIRS
            ? `pair ${pair + 1}/${MIN_PAIRS}`
            : `pair ${pair + 1} for ${counted(open.length, "unsure case")}`;
        onProgress({ share: Math.min(1, share), doing: `${stage}, ${caseName(bout.one)} ${bout.duel.name}` });
      }
      if (pair === 0 && duel.base) await plan.checkBase(duel.base);
      await Promise.all(seats.map((seat) => seat.vacate()));
    }
    msPerBout = (plan.now() - start) / open.length;
    if (pair === 0) family = bouts.filter(({ untimed }) => !untimed).length;
    open = open.filter((bout) => !bout.untimed && !isSettled(ratiosOf(bout), family, plan.threshold));
  }
  return bouts.flatMap((bout) => {
    if (bout.untimed) return bout.untimed;
    const [baseNs, headNs] = (["baseNs", "headNs"] as const).map((side) =>
      tidy(median(bout.pairs.map((each) => each[side])), 4),
    );
    return {
      ...timedRow(keyOf(bout), baseNs, headNs, ratioEstimate(ratiosOf(bout), family), plan.threshold),
      pairs: bout.pairs.length,
    };
  });
}
