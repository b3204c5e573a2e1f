/** Writes the functions by which `plain` works entry by entry at any size. */
import { ENTRY_BY_ENTRY, elementwiseOfAnyLength } from "../../src/compiler/emitters/elementwise.js";
import { javaScriptOf, localName } from "../../src/compiler/javascript.js";
import { Machine } from "../../src/compiler/machine.js";
import { range } from "../../src/compiler/ranges.js";
import { JAVASCRIPT } from "../../src/compiler/targets.js";

export function runsSource(): string {
  const members = Object.entries(ENTRY_BY_ENTRY).map(([operation, combine]) => {
    const machine = new Machine(JAVASCRIPT);
    const counters = range(3).map(() => machine.counter());
    elementwiseOfAnyLength(machine, combine, counters);
    const body = javaScriptOf(machine.body, { nextAttempt: "" });
    return `${operation}:(${counters.map(localName)})=>(out,a,b,factor)=>{${body}return out;}`;
  });
  return [
    'import type { Flat } from "../entries.js";',
    "type Run = (turns: number, start: number, rest: number) => (out: Flat, a: Flat, b: Flat, factor: number) => Flat;",
    `export const RUNS: Partial<Record<string, Run>> = {${members.join(",\n")}};`,
  ].join("\n");
}
