/** A right answer, and how far from it another is. */

export type Numbers = ArrayLike<number>;

/** One output's right entries, each as the nearest f64 and what that leaves over. */
export interface Answer {
  values: Numbers;
  remainders: Numbers;
  /** What an error is relative to: each entry's own scale if there are any, and otherwise the size of the whole. */
  scales?: Numbers;
  size: number;
  /** The largest error accepted. */
  tolerance: number;
}

/**
 * The worst error, relative to its scale, of `length` entries from `first` on. NaN if any is wrongly so. They are
 * compared with the answer's from `firstRight` on, since it may hold those of a whole pool.
 */
export function errorOf(
  values: Numbers,
  answer: Omit<Answer, "tolerance">,
  first = 0,
  firstRight = 0,
  length = answer.values.length,
): number {
  let worst = 0;
  for (let at = firstRight; at < firstRight + length; at++) {
    const given = values[first - firstRight + at];
    const right = answer.values[at];
    const miss = Math.abs(given - right - answer.remainders[at]);
    if (miss !== 0 && (Number.isFinite(right) || !Object.is(given, right)))
      worst = Math.max(worst, miss / (answer.scales?.[at] ?? answer.size));
  }
  return worst;
}
