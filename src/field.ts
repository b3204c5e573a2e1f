/** A field of a value of which nothing is known, such as one that a user gave or that was thrown. */
export function fieldOf(value: unknown, key: PropertyKey): unknown {
  const hasFields = (typeof value === "object" && value !== null) || typeof value === "function";
  return hasFields ? Reflect.get(value, key) : undefined;
}
