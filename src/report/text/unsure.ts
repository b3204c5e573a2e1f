/** What a run could not tell, and what would settle it. */
import type { Advice } from "../../results/advice.js";
import { counted } from "../../results/figures.js";
import { caseLabel, distinct, isTimed } from "../../results/keys.js";
import { type Placings, placingOf } from "../../results/ranking.js";
import type { Results, TimedResult } from "../../results/schema.js";
import { shellWord } from "./escape.js";

type Measured = Pick<Results, "results" | "settings">;

/** A sentence, and the flags that it ends in, if any. */
type Note = [sentence: string, flags?: string];

/** `example` is an unsure result. */
function remedy({ results, settings }: Measured, example: TimedResult): Note {
  if (example.verified === false) return ["More repetitions may settle it."];
  if (example.roundsNs.length === 0) return ["The run's results.json has the rounds that may settle it."];
  if (example.replicates === 1) return ["A run that is not interrupted may settle it."];
  if (settings.quick) return ["To settle it, run without --quick."];
  const flags = (["operation", "shape", "precision"] as const).flatMap((flag) => {
    const isFormula = flag === "operation" && settings.formulas?.includes(example.operation);
    const isSeveral = distinct(results.map((result) => result[flag])).length > 1;
    return isSeveral && !isFormula ? `--${flag} ${shellWord(example[flag])}` : [];
  });
  if (flags.length > 0) return ["To settle it, select less, which gets more processes:", flags.join(" ")];
  if (results.filter(isTimed).length > 2)
    return ["To settle it, give --backend those two alone, which gets them more processes."];
  return ["To settle it, run again on an idle machine, with another --seed."];
}

/** Empty if every comparison was settled. The example is the one nearest the first place. */
export function unsureNote(run: Measured, placed: Placings, advice: Advice[]): Note | [] {
  const noting = (what: string, example: TimedResult): Note => {
    const [sentence, flags] = remedy(run, example);
    return [`${what} ${sentence}`, flags];
  };
  const pairs = run.results.filter(isTimed).flatMap((result) => {
    const { unsureOf, place } = placingOf(result, placed);
    return unsureOf.map(({ backend }) => ({ result, backend, place }));
  });
  const [first] = pairs.toSorted((x, y) => x.place - y.place);
  if (first) {
    const cases = distinct(pairs.map(({ result }) => caseLabel(result))).length;
    // Each pair is there twice, once from either side.
    const extent = pairs.length > 2 ? ` in ${counted(cases, "case")}, such as` : ":";
    return noting(
      `Unsure${extent} ${first.result.backend} against ${first.backend} at ${caseLabel(first.result)}.`,
      first.result,
    );
  }
  // Two backends that win different cases may be unsure over a whole size.
  const choice = advice
    .flatMap(({ choices }) => Object.values(choices))
    .find(({ rivals }) => rivals.some(({ eligible, relation }) => eligible && relation === "unsure"));
  return choice ? noting("Unsure over a whole size, though in no one case.", choice.standing.timed[0]) : [];
}
