/** Whether compiling a step is worth it: the compiled formula against the plain JavaScript that it would replace. */

import { builtIn } from "../../backends/catalogue.js";
import { listed } from "../../lists.js";
import { counted, ratioText, times } from "../../results/figures.js";
import { caseLabel, groupBy, isTimed } from "../../results/keys.js";
import { inverted, type Ratio, ratioOf, relationOf } from "../../results/ratio.js";
import type { Results } from "../../results/schema.js";

/** The baseline's time ÷ the compiled formula's. */
interface Gain {
  label: string;
  backend: string;
  ratio: Ratio;
}

/** Up to this many cases get a sentence each. */
const FEW = 2;

const isApart = ({ ratio }: Gain): boolean => !["tie", "unsure"].includes(relationOf(ratio));
const isWin = (gain: Gain): boolean => isApart(gain) && gain.ratio.value > 1;
const isLoss = (gain: Gain): boolean => isApart(gain) && gain.ratio.value < 1;

function oneCase(label: string, gains: Gain[]): string {
  const clauses = gains.map((gain) => {
    const { backend, ratio } = gain;
    if (isWin(gain)) return `${backend} is ${ratioText(ratio)} as fast`;
    return `${backend} ${isLoss(gain) ? `takes ${ratioText(inverted(ratio))} as long` : relationOf(ratio) === "tie" ? "ties" : "is unsure"}`;
  });
  const wins = gains.filter(isWin);
  const isUnsure = gains.some(({ ratio }) => relationOf(ratio) === "unsure");
  const verdict =
    wins.length === gains.length
      ? "is worth it"
      : wins.length > 0
        ? `is worth it for ${builtIn(wins[0].backend)?.compiles}`
        : isUnsure
          ? "may not be worth it"
          : "is not worth it";
  return `Compiling ${label} ${verdict}. Against its baseline, ${listed(clauses)}.`;
}

function manyCases(backend: string, gains: Gain[]): string {
  const [wins, losses] = [gains.filter(isWin), gains.filter(isLoss)];
  const span = (values: number[]): string =>
    [...new Set([Math.min(...values), Math.max(...values)].map((value) => times(value)))].join(" to ");
  const parts = [
    wins.length > 0
      ? `is ${span(wins.map(({ ratio }) => ratio.value))} as fast in ${wins.length} of ${counted(gains.length, "case")}`
      : "is faster in no case",
    losses.length > 0 &&
      `takes ${span(losses.map(({ ratio }) => 1 / ratio.value))} as long at ${listed(losses.map(({ label }) => label))}`,
  ];
  return `Against the baselines' plain JavaScript, ${backend} ${parts.filter(Boolean).join(", and ")}.`;
}

export function worthSentences({ results, settings }: Pick<Results, "results" | "settings">): string[] {
  if (settings.backend && !settings.backend.includes("baseline")) return [];
  const gains = [...groupBy(results.filter(isTimed), caseLabel)].flatMap(([label, own]) => {
    const baseline = own.find(({ backend }) => backend === "baseline");
    const compiled = own.filter(({ backend }) => builtIn(backend)?.compiles);
    return baseline
      ? compiled.map((each): Gain => ({ label, backend: each.backend, ratio: ratioOf([[baseline, each]]) }))
      : [];
  });
  const byCase = groupBy(gains, ({ label }) => label);
  if (byCase.size <= FEW) return [...byCase].map(([label, own]) => oneCase(label, own));
  return [...groupBy(gains, ({ backend }) => backend)].map(([backend, own]) => manyCases(backend, own));
}
