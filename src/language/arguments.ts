/** JavaScript drops an argument too many, which would leave a formula computing something else than was meant. */
import { describe } from "./describe.js";
import { checkDimensions } from "./sizes.js";

/** `map` passes an index and its array after each item, and those are no mistake. */
const isFromMap = (extra: unknown[]): boolean =>
  extra.length === 2 && typeof extra[0] === "number" && Array.isArray(extra[1]);

/** `takes` completes "`caller` takes …". */
export function refuseExtra(caller: string, takes: string, extra: unknown[]): void {
  const surplus = isFromMap(extra) ? [] : extra.filter((each) => each !== undefined);
  if (surplus.length > 0) throw new TypeError(`${caller} takes ${takes}, but was also given ${describe(surplus[0])}`);
}

/** For what is square and takes one size. Giving that twice is harmless. */
export function checkSide(caller: string, n: number, extra: unknown[]): void {
  const takes = `one size, as in ${caller}(3)`;
  if (typeof n === "object") {
    const remedy = "for a matrix of known values use constant(rows), and to zero some entries multiplyElements";
    throw new TypeError(`${caller} takes ${takes}, not ${describe(n)}; ${remedy}`);
  }
  checkDimensions([n], `${caller}: `);
  refuseExtra(caller, `${takes}, since it is square`, extra.length === 1 && extra[0] === n ? [] : extra);
}

/** Completes "… takes …". */
export function describeArguments(method: string, matrices: number, numbers: number): string {
  if (matrices === 1 && numbers === 0) return `one matrix, as in a.${method}(b).${method}(c)`;
  const counted = (count: number, one: string, many: string): string[] =>
    count === 0 ? [] : [count === 1 ? `one ${one}` : `${count} ${many}`];
  return (
    [...counted(matrices, "matrix", "matrices"), ...counted(numbers, "number", "numbers")].join(" and ") ||
    "no argument"
  );
}

/** Gives the first of `count` rows or columns, which must all lie among the `available`. */
export function checkIndex(where: string, side: string, first: unknown, count: number, available: number): number {
  if (count > available) throw new RangeError(`${where}: it has no ${count} ${side}s`);
  if (typeof first === "number" && Number.isInteger(first) && first >= 0 && first + count <= available) return first;
  const hint = describe(first) === "a matrix" ? "; to choose by a value, use select" : "";
  throw new RangeError(
    `${where}: the ${count > 1 ? "first " : ""}${side} must be a whole number from 0 to ${available - count}, not ${describe(first)}${hint}`,
  );
}
