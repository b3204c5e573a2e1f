/** Keeps a Markdown report within what a comment or a summary may hold. */
import { markdownText } from "./escape.js";

/** The most that a comment on a pull request may hold, less some room for what a workflow adds. */
export const COMMENT_BYTES = 65_000;

const MOST_WARNINGS = 12;

/** A library's error may quote a whole matrix or file. */
export const clipped = (text: string): string => (text.length > 400 ? `${text.slice(0, 400)}…` : text);

/** `page` has them all. */
export function warningBlocks(warnings: string[], page: string): string[] {
  return [
    ...warnings.slice(0, MOST_WARNINGS).map((warning) => `> [!WARNING]\n> ${markdownText(clipped(warning))}`),
    ...(warnings.length > MOST_WARNINGS ? [`More warnings are in ${page}.`] : []),
  ];
}

/** The text with as many of `all` rows as fit, or nothing if it is too long even with none. */
export function longestWithin(maxBytes: number, all: number, textWith: (rows: number) => string): string {
  const fits = (count: number): boolean => new TextEncoder().encode(textWith(count)).length <= maxBytes;
  if (fits(all)) return textWith(all);
  let count = 0;
  for (let step = 2 ** Math.ceil(Math.log2(all)); step >= 1; step /= 2)
    if (count + step < all && fits(count + step)) count += step;
  return fits(count) ? textWith(count) : "";
}
