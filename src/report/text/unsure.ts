/** What a run could not tell, and what would settle it. */
import type { Advice } from "../../results/advice.js";
import { counted } from "../../results/figures.js";
import { caseLabel, distinct, isTimed } from "../../results/keys.js";
import { type Placings, placingOf } from "../../results/ranking.js";
import type { Results, TimedResult } from "../../results/schema.js";
import { shellWord } from "./escape.js";

/** `example` is an unsure result. */
function remedy({ results, settings }: Pick<Results, "results" | "settings">, example: TimedResult): string {
  if (example.verified === false) return "More repetitions would settle it.";
  if (example.roundsNs.length === 0) return "The run's results.json has the rounds that may settle it.";
  if (example.replicates === 1) return "A run that is not interrupted may settle it.";
  if (settings.quick) return "To settle it, run without --quick.";
  const flags = (["operation", "shape", "precision"] as const).flatMap((flag) => {
    const isFormula = flag === "operation" && settings.formulas?.includes(example.operation);
    const isSeveral = distinct(results.map((result) => result[flag])).length > 1;
    return isSeveral && !isFormula ? `--${flag} ${shellWord(example[flag])}` : [];
  });
  if (flags.length > 0) return `To settle it, select less, which gets more processes: ${flags.join(" ")}`;
  return results.filter(isTimed).length > 2
    ? "To settle it, give --backend those two alone, which gets them more processes."
    : `To settle it, run again on an idle machine. The two may also differ by about the margin of a tie.`;
}

/** Nothing if every comparison was settled. The example is the one nearest the first place. */
export function unsureNote(
  run: Pick<Results, "results" | "settings">,
  placed: Placings,
  advice: Advice[],
): string | undefined {
  const inCases = run.results
    .filter(isTimed)
    .flatMap((result) => {
      const { unsureOf, place } = placingOf(result, placed);
      return unsureOf.map(({ backend }) => ({ result, backend, place }));
    })
    .sort((x, y) => x.place - y.place);
  const [example] = inCases;
  if (example) {
    const cases = distinct(inCases.map(({ result }) => caseLabel(result))).length;
    const which = `${example.result.backend} against ${example.backend} at ${caseLabel(example.result)}`;
    const extent = inCases.length > 2 ? ` in ${counted(cases, "case")}, such as` : ":";
    return `Unsure${extent} ${which}. ${remedy(run, example.result)}`;
  }
  // Two backends that win different cases may be unsure over a whole size.
  const choice = advice
    .flatMap(({ choices }) => Object.values(choices))
    .find(({ rivals }) => rivals.some(({ eligible, relation }) => eligible && relation === "unsure"));
  return choice && `Unsure over a whole size, though in no one case. ${remedy(run, choice.standing.timed[0])}`;
}
