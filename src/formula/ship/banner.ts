const MARK = "// Written by `matmark compile`.";

/** The first line of each file that is shipped. */
export const BANNER = `${MARK} To change it, change the formula and compile that again.`;

/** Some releases wrote the types without a banner. */
export const isShipped = (text: string): boolean =>
  text.trimStart().startsWith(MARK) ||
  /^export interface Inputs\b.*\bif an inversion refused\b.*\bevaluateBatch\b/s.test(text);
