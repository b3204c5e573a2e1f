/**
 * Which of Google Benchmark's rows are statistics of others, where the file does not say: in CSV, and in JSON from
 * 2018 and before. The name alone cannot tell, since a benchmark may be called "blur_median" and a statistic "max".
 */
import { groupBy } from "../../results/keys.js";

export interface NamedRow {
  name: string;
  iterations?: number;
}

export interface Role {
  /** Without a statistic's suffix. */
  name: string;
  /** Such as "mean"; none on a repetition. */
  aggregate?: string;
  /** How many repetitions a statistic is of. */
  repetitions?: number;
}

/** A statistic's `iterations` is its count of repetitions. Nobody makes this many, so it is a benchmark's own. */
const TOO_MANY_REPETITIONS = 1000;

/** Until 2018 a statistic repeated its benchmark's `iterations`. Windows wrote its dates as MM/DD/YY. */
const OLD_DATE = /\b20(0\d|1[0-8])[-/]\d\d[-/]\d\d|\b\d\d\/\d\d\/(0\d|1[0-8])\b/;

export const STANDARD_STATISTICS = ["mean", "median", "stddev", "cv"];

/** `dated` is any text that holds the date of the run. */
export function rolesOf(rows: NamedRow[], dated: string): Role[] {
  const byName = groupBy(rows, ({ name }) => name);
  const named = (name: string): NamedRow[] => byName.get(name) ?? [];
  const isOld = OLD_DATE.test(dated);

  function isStatistic({ name, iterations }: NamedRow, stem: string, suffix: string): boolean {
    if (suffix === "BigO" || suffix === "RMS") return true;
    const standard = STANDARD_STATISTICS.includes(suffix);
    const repetitions = named(stem).length;
    const hasLike = (other: string): boolean => named(`${stem}_${other}`).some((row) => row.iterations === iterations);
    // The library writes these two for whatever is repeated, and the user's own statistics after them.
    if (repetitions !== 1 && hasLike("mean") && hasLike("stddev")) return standard || !byName.has(`${name}_mean`);
    // Otherwise it is a benchmark, or rows have been taken out of the file.
    if (!standard) return false;
    if (iterations === undefined || /\/repeats:\d+/.test(stem)) return true;
    if (repetitions > 0) return iterations > 1 && iterations <= repetitions;
    const others = STANDARD_STATISTICS.flatMap((other) => named(`${stem}_${other}`));
    return iterations < TOO_MANY_REPETITIONS && others.every((row) => row.iterations === iterations);
  }

  return rows.map((row) => {
    const { name, iterations } = row;
    for (let cut = name.lastIndexOf("_"); cut > 0; cut = name.lastIndexOf("_", cut - 1)) {
      const [stem, suffix] = [name.slice(0, cut), name.slice(cut + 1)];
      if (!isStatistic(row, stem, suffix)) continue;
      const counts = !isOld && iterations !== undefined && iterations < TOO_MANY_REPETITIONS;
      const stated = /\/repeats:(\d+)/.exec(stem)?.[1];
      return { name: stem, aggregate: suffix, repetitions: stated ? Number(stated) : counts ? iterations : undefined };
    }
    return { name };
  });
}
