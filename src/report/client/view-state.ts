import type { Result } from "../../results/schema.js";
import type { Colours } from "./theme.js";

/** One machine's latest results, less the backends that are switched off. */
export interface Panel {
  /** Set when the page has more than one machine. */
  label: string | undefined;
  results: Result[];
}

/** What the switches say. */
export interface ViewState {
  axis: "auto" | "log" | "linear";
  ratio: boolean;
  /** Whether a result is of the chosen precision. One that names no precision always is. */
  inPrecision(result: Result): boolean;
  colourOf: Colours;
}
