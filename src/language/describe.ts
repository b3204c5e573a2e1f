/** What a value is, for the end of a message such as "expected a matrix, not …". */
export function describe(value: unknown): string {
  if (value === null || value === undefined || typeof value === "number") return String(value);
  const name: string =
    typeof value === "object"
      ? (Reflect.get(value, Symbol.toStringTag) ?? value.constructor?.name ?? "Object")
      : typeof value;
  return `${/^[aeio]/i.test(name) ? "an" : "a"} ${name === "Object" ? "object" : name}`;
}
