/** The harness and `loadBackend` speak row-major only. This stands between them and a backend that does not. */
import type { Backend } from "./backend.js";

/** Each rows×cols matrix of a row-major list, column by column. */
export function byColumn(values: ArrayLike<number>, rows: number, cols: number): number[] {
  // Optimised code that indexes arrays of several kinds turns them all into the slowest, so it gets none of a library's.
  const copy = Array.from(values);
  return copy.map((_, at) => {
    const entry = at % (rows * cols);
    return copy[at - entry + (entry % rows) * cols + Math.floor(entry / rows)];
  });
}

/** Inherited ones too. */
export function memberNames(owner: object | null): string[] {
  if (owner === null || owner === Object.prototype) return [];
  return [...new Set([...Object.getOwnPropertyNames(owner), ...memberNames(Object.getPrototypeOf(owner))])];
}

/** All its members as a plain object. A function that has two names stays one function. */
export function boundMembers(backend: Backend): Backend {
  const members = { ...backend };
  const bound = new Map<unknown, unknown>();
  for (const key of memberNames(backend)) {
    const member = Reflect.get(backend, key);
    if (!bound.has(member)) bound.set(member, typeof member === "function" ? member.bind(backend) : member);
    Reflect.set(members, key, bound.get(member));
  }
  return members;
}

export function inRowMajor(backend: Backend): Backend {
  if (backend.valueLayout !== "column-major") return backend;
  return {
    ...boundMembers(backend),
    valueLayout: "row-major",
    matrix: (values, rows, cols, precision) => backend.matrix(byColumn(values, rows, cols), rows, cols, precision),
    values: (matrix, rows, cols) => byColumn(backend.values(matrix, rows, cols) ?? [], cols, rows),
  };
}
