/** What a run could not tell, and what would settle it. */
import { counted } from "../../results/figures.js";
import { caseLabel, distinct, groupBy, isTimed } from "../../results/keys.js";
import { type Placings, placingOf } from "../../results/ranking.js";
import { roleOf } from "../../results/roles.js";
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

/**
 * What is unsure bears on the answer if it is about the user's own code, or about two libraries where the answer's table is unsure too.
 * Anything about matmark's own backends is a detail. Each example is the one nearest the first place.
 */
export function unsureNotes(
  run: Measured,
  placed: Placings,
  isTableUnsure: boolean,
): Record<"answer" | "detail", Note | []> {
  const pairs = run.results.filter(isTimed).flatMap((result) => {
    const { unsureOf, place } = placingOf(result, placed);
    return unsureOf.map((other) => ({
      result,
      other,
      place,
      roles: [result, other].map((each) => roleOf(each, run.settings)),
    }));
  });
  const noteOn = (own: typeof pairs = []): Note | [] => {
    const [first] = own.toSorted((x, y) => x.place - y.place);
    if (first === undefined) return [];
    const cases = distinct(own.map(({ result }) => caseLabel(result))).length;
    // Each pair is there twice, once from either side.
    const extent = own.length > 2 ? ` in ${counted(cases, "case")}, such as` : ":";
    const [sentence, flags] = remedy(run, first.result);
    return [
      `Unsure${extent} ${first.result.backend} against ${first.other.backend} at ${caseLabel(first.result)}. ${sentence}`,
      flags,
    ];
  };
  const bearing = groupBy(pairs, ({ roles }) => roles.includes("yours") || (isTableUnsure && !roles.includes("ours")));
  return { answer: noteOn(bearing.get(true)), detail: noteOn(bearing.get(false)) };
}
