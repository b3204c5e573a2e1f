/** Numbers as people read them, the same in the terminal, Markdown and the page. */
import { NANOSECOND, type TimeUnit } from "./calls.js";
import type { Ratio } from "./ratio.js";
import type { TimedResult } from "./schema.js";

/** Three significant digits, and never an exponent. */
export function figure(value: number): string {
  const rounded = Number(value.toPrecision(3));
  const decimals = Math.min(10, Math.max(0, 2 - Math.floor(Math.log10(Math.abs(rounded) || 1))));
  return decimals > 0 ? rounded.toFixed(decimals) : String(rounded).replace(/\B(?=(\d{3})+$)/g, ",");
}

const UNITS = ["ns", "µs", "ms", "s"];

/** In the unit that suits it. */
export function duration(ns: number): string {
  const step = Math.min(UNITS.length - 1, Math.max(0, Math.floor(Math.log10(Number(ns.toPrecision(3))) / 3)));
  return `${figure(ns / 1000 ** step)} ${UNITS[step]}`;
}

export function times(ratio: number): string {
  return `${figure(ratio)}×`;
}

/** A ratio as a signed change: 1.1 is "+10.0%". */
export function change(ratio: number): string {
  const percent = Math.abs(100 * (ratio - 1));
  return `${ratio < 1 ? "−" : "+"}${percent < 1000 ? percent.toFixed(1) : figure(percent)}%`;
}

export function scientific(value: number): string {
  return value === 0 || !Number.isFinite(value) ? String(value) : value.toExponential(1).replace("e+", "e");
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** An interval that reaches beyond half or twice its value tells nothing, and its ends would only mislead. */
export function isUnsettled(value: number, low: number, high: number): boolean {
  return low < value / 2 || high > 2 * value;
}

export function hasUnsettledTime({ medianNs, lowNs, highNs, replicates }: TimedResult): boolean {
  return replicates !== 1 && isUnsettled(medianNs, lowNs, highNs);
}

export function intervalText(result: TimedResult, { ns }: TimeUnit = NANOSECOND): string {
  if (hasUnsettledTime(result)) return "unsettled";
  return result.replicates === 1 ? "measured once" : `${figure(result.lowNs / ns)}–${figure(result.highNs / ns)}`;
}

export function bytesText({ bytesPerCall }: TimedResult): string {
  return bytesPerCall === undefined ? "" : bytesPerCall < 1000 ? String(bytesPerCall) : figure(bytesPerCall);
}

export function ratioInterval({ value, low, high, once }: Ratio): string {
  if (once) return "measured once";
  return isUnsettled(value, low, high) ? "unsettled" : `${figure(low)}–${figure(high)}`;
}

/** Such as "1.62× (1.55–1.70)". */
export function ratioText(ratio: Ratio): string {
  return `${times(ratio.value)} (${ratioInterval(ratio)})`;
}
