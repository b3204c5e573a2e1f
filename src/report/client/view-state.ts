import type { Result, Settings } from "../../results/schema.js";
import type { Colours } from "./theme.js";

/** One machine's latest results, as the controls have narrowed them. */
export interface Panel {
  /** Set when the page has more than one machine. */
  label: string | undefined;
  results: Result[];
  settings: Settings;
}

/** How they are drawn. */
export interface ViewState {
  axis: "auto" | "log" | "linear";
  ratio: boolean;
  colourOf: Colours;
}

/** The title of an axis of times. */
export const timeTitle = (): string => document.body.dataset.time ?? "ns";

/** What a chart of one operation says while the controls leave several. */
export const otherOperations = (count: number): string =>
  count > 1 ? " The controls at the top choose another operation." : "";
