/** Functions that always run to their end, and give a mask that is set in the lanes they are sure of. */
import { attemptsAt } from "../attempts.js";
import { AREAS } from "../limits.js";
import { nameOf, type Precision, type Routine, shapesOf } from "../routines.js";
import type { Target } from "../targets.js";
import type { Statement } from "../tree.js";
import { WasmFunction } from "./function.js";
import { allLanes, countedLoop, get, int, local, param, set, type Wat, when } from "./text.js";

export const EVERY_LANE: Wat = ["v128.const", "i64x2", "-1", "-1"];

/** Clears the lanes of the local `sure` that are clear in the mask. */
export const narrowTo = (mask: Wat): Wat => set("sure", ["v128.and", get("sure"), mask]);

export const whenUnsure = (...body: Wat[]): Wat => when(["i32.eqz", allLanes(get("sure"))], ...body);

export function maskedFunction(
  name: string,
  params: Wat[],
  tree: Statement[],
  target: Target,
  precision: Precision,
  last: Wat[] = [],
): Wat {
  const writer = new WasmFunction(target, precision, (mask) => [narrowTo(mask)]);
  const body = writer.statements(tree);
  const locals = [local("sure", "v128"), local("also", "v128"), local("at", "i32"), ...writer.locals];
  return [
    "func",
    `$${name}`,
    ...params,
    ["result", "v128"],
    ...locals,
    set("sure", EVERY_LANE),
    ...body,
    ...last,
    get("sure"),
  ];
}

export const routineParams = (precision: Precision): Wat[] => [
  ...["out", "a", "b"].map((name) => param(name, "i32")),
  param("factor", precision),
];

/**
 * Tries the function `second` on a group, and in the results at `first` replaces the lanes that are not `sure`. It
 * needs the locals `also` and `at`.
 */
export function retryLanes(second: string, first: Wat, entries: number): Wat[] {
  const place: Wat = ["i32.add", first, get("at")];
  const merged: Wat = [
    "v128.bitselect",
    ["v128.load", place],
    ["v128.load", `offset=${AREAS.a}`, get("at")],
    get("sure"),
  ];
  return [
    set("also", ["call", `$${second}`, int(AREAS.a), get("a"), get("b"), get("factor")]),
    ...countedLoop("at", 0, int(16 * entries), 16, [["v128.store", place, merged]]),
    set("sure", ["v128.or", get("sure"), get("also")]),
  ];
}

/** A routine with all its attempts, under its own name. `out` must be neither input. */
export function maskedRoutine(routine: Routine, target: Target): Wat[] {
  const { precision } = routine;
  const [[rows, cols]] = shapesOf(routine);
  const nameAt = (at: number): string => `${nameOf(routine)}${at === 0 ? "" : `_${at}`}`;
  const retry = (name: string): Wat[] =>
    target.kind === "lanes"
      ? retryLanes(name, get("out"), rows * cols)
      : [set("sure", ["call", `$${name}`, ...["out", "a", "b", "factor"].map(get)])];
  return attemptsAt(routine, target, true).map((tree, at, all) => {
    const last = at + 1 < all.length ? [whenUnsure(...retry(nameAt(at + 1)))] : [];
    return maskedFunction(nameAt(at), routineParams(precision), tree, target, precision, last);
  });
}
