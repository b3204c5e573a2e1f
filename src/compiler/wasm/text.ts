/** WebAssembly's text format, as the tree that the assembler reads. */
import { FIRST_PAGES, MAX_PAGES } from "../limits.js";

export type Wat = [keyword: string, ...rest: (Wat | string | number)[]];

export const int = (value: number): Wat => ["i32.const", value];
export const get = (name: string): Wat => ["local.get", `$${name}`];
export const set = (name: string, value: Wat): Wat => ["local.set", `$${name}`, value];
export const param = (name: string, type: string): Wat => ["param", `$${name}`, type];
export const local = (name: string, type: string): Wat => ["local", `$${name}`, type];
export const when = (condition: Wat, ...body: Wat[]): Wat => ["if", condition, ["then", ...body]];

/** Whether a mask is set in every lane. */
export const allLanes = (mask: Wat): Wat => ["i32.eq", ["i32x4.bitmask", mask], int(15)];

/** Runs the body at least once, with the local `counter` going from `from` to `to`, which is left out. */
export function countedLoop(counter: string, from: number, to: Wat, step: number, body: Wat[]): Wat[] {
  const next: Wat = ["local.tee", `$${counter}`, ["i32.add", get(counter), int(step)]];
  return [set(counter, int(from)), ["loop", ...body, ["br_if", 0, ["i32.ne", next, to]]]];
}

/** A module must say whether the memory that it imports is shared. */
export function memoryImport(shared: boolean): Wat {
  return ["import", '"kernel"', '"memory"', ["memory", FIRST_PAGES, MAX_PAGES, ...(shared ? ["shared"] : [])]];
}
