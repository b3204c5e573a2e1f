/** What a value is, for the end of a message such as "expected a matrix, not …". */
export function describe(value: unknown): string {
  if (value === null || value === undefined || typeof value === "number") return String(value);
  const name: string =
    typeof value === "object"
      ? (Reflect.get(value, Symbol.toStringTag) ?? value.constructor?.name ?? "Object")
      : typeof value;
  return `${/^[aeio]/i.test(name) ? "an" : "a"} ${name === "Object" ? "object" : name}`;
}

/** A field of a value of which nothing is known, such as one that a user gave or that was thrown. */
export function fieldOf(value: unknown, key: PropertyKey): unknown {
  const hasFields = (typeof value === "object" && value !== null) || typeof value === "function";
  return hasFields ? Reflect.get(value, key) : undefined;
}
