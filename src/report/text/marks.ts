/** The marks beside figures, which mean the same in every table and chart. */
import { TIE_PERCENT } from "../../results/ratio.js";

export const MARKS = {
  "=": `tie: within ${TIE_PERCENT}%`,
  "?": "unsure: too noisy to tell",
  "~": "unsettled: may be off twofold",
  "^": "step by step",
};

export type Mark = keyof typeof MARKS;

export const TIE_NOTE = `Two backends tie (=) if their ratio, taken round by round, is known to be within ${TIE_PERCENT}% of 1; their times hold the machine's drift, and may differ by more. They are unsure (?) if the run was too noisy to tell.`;
