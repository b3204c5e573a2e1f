/** Intervals. Times vary by factors, so they are averaged as logarithms. */
import { bisect, mean, median, sampleStandardDeviation, sum } from "simple-statistics";

/** P(|T| ≤ √df·tan θ) for Student's t, by the finite series for a whole number of degrees of freedom. */
function centralProbability(theta: number, df: number): number {
  const [sin, cos] = [Math.sin(theta), Math.cos(theta)];
  let [term, series] = [df % 2 === 1 ? cos : 1, 0];
  for (let power = df % 2; power <= df - 2; power += 2) {
    series += term;
    term *= (cos * cos * (power + 1)) / (power + 2);
  }
  return df % 2 === 1 ? ((theta + sin * series) * 2) / Math.PI : sin * series;
}

/** Beyond this the t distribution is normal for every purpose here. */
const MAX_DF = 1000;

const known = new Map<string, number>();

/** The t beyond which a share `alpha` of the distribution lies, both tails together. */
export function criticalT(alpha: number, degreesOfFreedom: number): number {
  const df = Math.min(MAX_DF, Math.max(1, Math.floor(degreesOfFreedom)));
  const key = `${alpha} ${df}`;
  const critical = known.get(key) ?? solveCriticalT(alpha, df);
  known.set(key, critical);
  return critical;
}

function solveCriticalT(alpha: number, df: number): number {
  const theta = bisect((angle) => centralProbability(angle, df) - (1 - alpha), 0, Math.PI / 2, 100, 1e-11);
  return Math.sqrt(df) * Math.tan(theta);
}

export interface Estimate {
  value: number;
  low: number;
  high: number;
}

/**
 * The geometric mean of two or more independent measurements, with its 1 − alpha interval. From eight
 * measurements on it is trimmed (Tukey and McLaughlin's interval), so one process gone astray does not blur it.
 */
export function estimate(measurements: number[], alpha: number): Estimate {
  const logs = measurements.map(Math.log).sort((x, y) => x - y);
  const n = logs.length;
  const cut = Math.max(0, Math.floor((n - 3) / 5));
  const kept = logs.slice(cut, n - cut);
  const winsorised = logs.map((log) => Math.min(Math.max(log, kept[0]), kept[kept.length - 1]));
  const standardError = sampleStandardDeviation(winsorised) * Math.sqrt((n - 1) / (kept.length * (kept.length - 1)));
  return around(Math.exp(mean(kept)), criticalT(alpha, kept.length - 1) * standardError);
}

/** `margin` is in natural logarithms. */
export function around(value: number, margin: number): Estimate {
  return { value, low: value * Math.exp(-margin), high: value * Math.exp(margin) };
}

/** An estimate of a logarithm, with its variance and that variance's degrees of freedom. */
export interface LogEstimate {
  value: number;
  variance: number;
  df: number;
}

/** e to the sum of independent terms, with Welch's 1 − alpha interval. */
export function welch(terms: LogEstimate[], alpha: number): Estimate {
  const variance = sum(terms.map((term) => term.variance));
  const df = variance ** 2 / sum(terms.map((term) => term.variance ** 2 / term.df));
  const margin = variance === 0 ? 0 : criticalT(alpha, df + 1e-9) * Math.sqrt(variance);
  return around(Math.exp(sum(terms.map(({ value }) => value))), margin);
}

export interface Summary {
  medianNs: number;
  lowNs: number;
  highNs: number;
  replicates: number;
  roundsNs: number[];
}

export const tidy = (value: number, digits: number): number => Number(value.toPrecision(digits));

/**
 * The median of all rounds, with a 95% interval from the replicates' own medians: rounds in one process agree with
 * each other more than processes do. One replicate gives no interval, only the range of its rounds.
 */
export function summarise(replicates: number[][], digits = 4): Summary {
  const roundsNs = replicates.flat().map((ns) => tidy(ns, digits));
  const medianNs = tidy(median(roundsNs), 15);
  const { low, high } =
    replicates.length > 1
      ? estimate(replicates.map(median), 0.05)
      : { low: Math.min(...roundsNs), high: Math.max(...roundsNs) };
  return {
    medianNs,
    lowNs: Math.min(medianNs, tidy(low, digits)),
    highNs: Math.max(medianNs, tidy(high, digits)),
    replicates: replicates.length,
    roundsNs,
  };
}
