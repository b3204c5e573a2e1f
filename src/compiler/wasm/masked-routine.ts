/** Functions that always run to their end, and give a mask that is set in the lanes they are sure of. */
import type { Attempt } from "../attempts.js";
import { AREAS } from "../limits.js";
import { argumentsOf, lengthsOf, type Precision, type Routine, shapesOf } from "../routines.js";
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

export const routineParams = (routine: Routine): Wat[] =>
  argumentsOf(routine).map((name, at) => param(name, at < shapesOf(routine).length ? "i32" : routine.precision));

/**
 * Tries the attempt `next` on a group, and in the results at `first` replaces the lanes that are not `sure`. It needs the
 * locals `also` and `at`.
 */
export function retryLanes(routine: Routine, next: string, first: Wat): Wat[] {
  const place: Wat = ["i32.add", first, get("at")];
  const merged: Wat = [
    "v128.bitselect",
    ["v128.load", place],
    ["v128.load", `offset=${AREAS.a}`, get("at")],
    get("sure"),
  ];
  return [
    set("also", ["call", `$${next}`, int(AREAS.a), ...argumentsOf(routine).slice(1).map(get)]),
    ...countedLoop("at", 0, int(16 * lengthsOf(routine)[0]), 16, [["v128.store", place, merged]]),
    set("sure", ["v128.or", get("sure"), get("also")]),
  ];
}

/** An attempt that tries the next where it is unsure. `out` must be none of its inputs. */
export function maskedAttempt(routine: Routine, { name, tree, next }: Attempt, target: Target): Wat {
  const retry = (attempt: string): Wat[] =>
    target.isBatch
      ? retryLanes(routine, attempt, get("out"))
      : [set("sure", ["call", `$${attempt}`, ...argumentsOf(routine).map(get)])];
  const last = next ? [whenUnsure(...retry(next))] : [];
  return maskedFunction(name, routineParams(routine), tree, target, routine.precision, last);
}
