/** What is said beside a run's tables. */
import { joined } from "../../lists.js";
import { wordingOf } from "../../results/calls.js";
import { hasUnsettledTime } from "../../results/figures.js";
import { caseLabel, distinct, groupBy, isFaulty, isImported, isTimed } from "../../results/keys.js";
import { cpuCaveats } from "../../results/machine.js";
import { TIE_PERCENT } from "../../results/ratio.js";
import type { Result, Results, TimedResult } from "../../results/schema.js";

export const RATIO_NOTE = `Each ratio has a 95% interval of its own, from rounds taken in turn where the results hold them. It is a tie if that whole interval is within ${TIE_PERCENT}% of 1, and unsure if the interval holds 1 but is wider.`;

export const RANKING_NOTE =
  "A ratio is time ÷ the case's fastest single call, and the mean ratio their geometric mean. Shared places count. Backends are ranked by cases covered first, so skipping hard cases wins nothing.";

export const BYTES_NOTE = "Bytes are the garbage that a call leaves on the engine's heap, for each matrix.";

/** Which backends had an advantage, or a handicap, in how they ran the formulas. */
export function mannerNotes(all: Result[]): string[] {
  const results = all.filter(isTimed);
  const fused = distinct(
    results.filter((result) => result.fused && result.backend !== "baseline").map(({ backend }) => backend),
  );
  const usesOf = (own: TimedResult[]): string => {
    const parts = distinct(own.flatMap((result) => result.composed?.split("; ") ?? []));
    return `in ${distinct(own.map(({ operation }) => operation)).join(", ")}: ${parts.join("; ")}`;
  };
  const byBackend = groupBy(
    results.filter((result) => result.composed),
    ({ backend }) => backend,
  );
  const composed = [...groupBy([...byBackend.values()], usesOf)].map(
    ([uses, alike]) => `Composed for ${alike.map(([{ backend }]) => backend).join(", ")}, ${uses}.`,
  );
  const structure = `${joined(fused, "and")} ${fused.length > 1 ? "take" : "takes"} each formula whole, and can use its declared structure (zeros, ones and symmetry); ${results.some(({ backend }) => backend === "baseline") ? "baseline is the step in plain JavaScript; " : ""}any other backend works step by step on whole matrices.`;
  return [...(fused.length > 0 ? [structure] : []), ...composed];
}

/** Each reason for a wrong or failed result, once for all the cases that it is given in. */
export function faultNotes(results: Result[]): string[] {
  const faults = results.flatMap((result) => (isTimed(result) || !isFaulty(result) ? [] : result));
  return [...groupBy(faults, ({ backend, status, reason }) => JSON.stringify([backend, status, reason])).values()].map(
    (alike) => `${alike[0].backend}, ${alike.map(caseLabel).join(", ")}: ${alike[0].status}: ${alike[0].reason}`,
  );
}

/** Why each backend has no time where it has none. The built-in ones' gaps are known, so they are left to the details. */
export function unsupportedNotes({ results, settings }: Results, wantsBuiltIn: boolean): string[] {
  const isBuiltIn = ({ backend }: Result): boolean => settings.backend?.includes(backend) ?? true;
  const gaps = results.flatMap((result) =>
    result.status === "unsupported" && isBuiltIn(result) === wantsBuiltIn ? result : [],
  );
  return [...groupBy(gaps, ({ backend }) => backend)].map(([backend, own]) => {
    const lacks = own.flatMap(({ reason }) => /^has no (.*)/.exec(reason)?.[1].split(/, (?=[a-z])| or /) ?? []);
    const clauses = distinct(own.map(({ reason }) => reason)).filter((reason) => !reason.startsWith("has no "));
    if (lacks.length > 0) clauses.push(`has no ${joined(distinct(lacks), "or")}`);
    return `Unsupported: ${backend} ${clauses.join(". It ")}.`;
  });
}

/** What a reader must know before trusting the figures. */
export function caveatsOf({ complete, environment, settings, results }: Results): string[] {
  const { note } = wordingOf(settings);
  const unverified = results.some((result) => isTimed(result) && isImported(result));
  return [
    ...(note ? [note] : []),
    complete === false &&
      "The run was interrupted: cases may be missing, and some rest on fewer processes than planned.",
    ...(settings.leftOut ?? []),
    ...(settings.warnings ?? []),
    ...cpuCaveats(environment),
    settings.quick === true && "This was a quick run, with wide intervals and so more results that are unsure.",
    results.some((result) => isTimed(result) && result.replicates === 1) &&
      "A time that was measured once has no interval, so its place may not hold when it is measured again.",
    results.filter(isTimed).some(hasUnsettledTime) &&
      `An unsettled time may be off by more than a factor of two; measure again on a quiet machine${settings.quick ? ", without --quick" : ""}.`,
    unverified && "Imported times are not verified: nothing checked the answers behind them.",
  ].filter((caveat) => caveat !== false);
}
