import { CALLS, NANOSECOND, type TimeUnit, wordingOf } from "../../results/calls.js";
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

/** A page with several kinds of calls has none. */
const calls = CALLS.find((kind) => kind === document.body.dataset.calls);

/** The unit and the title of an axis of times. */
export const TIME_UNIT: TimeUnit = calls ? wordingOf({ calls }).unit : NANOSECOND;
export const TIME_TITLE = calls ? `${TIME_UNIT.name} ${wordingOf({ calls }).timeOf}` : TIME_UNIT.name;

export const inUnit = (ns: number): number => ns / TIME_UNIT.ns;

/** What a chart of one operation says while the controls leave several. */
export const otherOperations = (count: number): string =>
  count > 1 ? " The controls at the top choose another operation." : "";
