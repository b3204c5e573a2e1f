/** Which backend to use for which sizes: the decision that a reader comes for. */
import { builtIn } from "../backends/catalogue.js";
import { caseLabel, groupBy } from "./keys.js";
import { type Placings, placingOf, type Ranking, rankings, type Standing, sharedCases } from "./ranking.js";
import { type Ratio, type Relation, ratioOf, relationOf } from "./ratio.js";
import { roleOf } from "./roles.js";
import type { Result, Results, TimedResult } from "./schema.js";

/** Which is fastest; which is on ordinary arrays; and which is that matmark's own authors did not write. */
export const QUESTIONS = ["fastest", "ordinary", "notOurs"] as const;

export type Question = (typeof QUESTIONS)[number];

export interface Rival {
  backend: string;
  /** Whether it too could have been the answer to the question. */
  eligible: boolean;
  /** Its time ÷ the choice's, over the cases that both run. */
  ratio: Ratio;
  cases: number;
  /** How it stands against the choice over all of that one's cases, if it runs them all. */
  relation: Relation | undefined;
  /** The choice's results that it beats, that it ties with, and that it is unsure against. */
  beats: TimedResult[];
  matches: TimedResult[];
  doubts: TimedResult[];
}

export interface Choice {
  standing: Standing;
  ownMemory: boolean;
  /** Fastest first. */
  rivals: Rival[];
  /** The cases that it has no time for. */
  gaps: Result[];
}

export interface Advice {
  precision: string;
  /** Empty for batches, which are judged over all shapes. */
  shape: string;
  batch: boolean;
  /** A question that no backend fits has no answer. */
  choices: Partial<Record<Question, Choice>>;
}

type Run = Pick<Results, "results" | "settings">;

function rivalsOf(choice: Standing, field: Standing[], eligible: Standing[], placed: Placings): Rival[] {
  const rivals = field.flatMap((rival): Rival[] => {
    const pairs = rival === choice ? [] : sharedCases(rival, choice);
    if (pairs.length === 0) return [];
    const ratio = ratioOf(pairs);
    const where = (relation: "beatenBy" | "tiedWith" | "unsureOf"): TimedResult[] =>
      pairs.flatMap(([theirs, own]) => (placingOf(own, placed)[relation].includes(theirs) ? own : []));
    return [
      {
        backend: rival.backend,
        eligible: eligible.includes(rival),
        ratio,
        cases: pairs.length,
        relation: pairs.length === choice.timed.length ? relationOf(ratio) : undefined,
        beats: where("beatenBy"),
        matches: where("tiedWith"),
        doubts: where("unsureOf"),
      },
    ];
  });
  return rivals.sort((x, y) => x.ratio.value - y.ratio.value);
}

function choicesIn({ standings }: Ranking, { results, settings }: Run, placed: Placings): Advice["choices"] {
  const isOurs = ({ timed }: Standing): boolean => timed.every((result) => roleOf(result, settings) === "ours");
  const hasOwnMemory = (standing: Standing): boolean =>
    standing.timed[0].ownMemory ?? (isOurs(standing) && builtIn(standing.backend)?.ownMemory === true);
  const fits: Record<Question, (standing: Standing) => boolean> = {
    fastest: () => true,
    ordinary: (standing) => !hasOwnMemory(standing),
    notOurs: (standing) => !isOurs(standing),
  };
  const field = standings.filter(({ timed }) => timed.length > 0);
  const choices: Advice["choices"] = {};
  for (const question of QUESTIONS) {
    const eligible = field.filter(fits[question]);
    if (eligible.length === 0) continue;
    const [standing] = eligible;
    const covered = new Set(standing.timed.map(caseLabel));
    choices[question] = {
      standing,
      ownMemory: hasOwnMemory(standing),
      rivals: rivalsOf(standing, field, eligible, placed),
      gaps: [...groupBy(results, caseLabel)].flatMap(([label, [first]]) => (covered.has(label) ? [] : first)),
    };
  }
  return choices;
}

/** For single calls at each precision and shape, and for batches at each precision. */
export function adviceOn({ results, settings }: Run, placed: Placings): { single: Advice[]; batches: Advice[] } {
  const adviceFor = (batch: boolean): Advice[] =>
    [...groupBy(results, ({ shape, precision }) => (batch ? precision : `${shape} ${precision}`)).values()]
      .flatMap((own) =>
        rankings(own, placed)
          .filter((ranking) => ranking.batch === batch)
          .map((ranking) => ({
            precision: ranking.precision,
            shape: batch ? "" : own[0].shape,
            batch,
            choices: choicesIn(ranking, { results: own, settings }, placed),
          })),
      )
      .filter(({ choices }) => choices.fastest)
      .sort(
        (x, y) => y.precision.localeCompare(x.precision) || x.shape.localeCompare(y.shape, "en", { numeric: true }),
      );
  return { single: adviceFor(false), batches: adviceFor(true) };
}
