/** Indented for diffs, but with each list of numbers on one line. */
export function toJson(data: unknown): string {
  const text = JSON.stringify(data, null, 2);
  return `${text.replace(/\[\n[-+\d.e,\s]+\]/g, (list) => list.replace(/\s+/g, "").replaceAll(",", ", "))}\n`;
}
