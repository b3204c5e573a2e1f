/** Lists within a sentence. */

export function joined(items: string[], word = "and"): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} ${word} ${items.at(-1)}` : items.join("");
}

const LISTED = 6;

/** Names the first few, then counts the rest. */
export function listed(items: string[]): string {
  return joined(items.length > LISTED + 1 ? [...items.slice(0, LISTED), `${items.length - LISTED} more`] : items);
}
