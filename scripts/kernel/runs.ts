/** Writes the functions by which `plain` works entry by entry at any size. */
import { ENTRY_BY_ENTRY, elementAt } from "../../src/compiler/emitters/elementwise.js";
import { javaScriptOf, localName } from "../../src/compiler/javascript.js";
import { Machine } from "../../src/compiler/machine.js";
import { JAVASCRIPT } from "../../src/compiler/targets.js";

export function runsSource(): string {
  const members = Object.entries(ENTRY_BY_ENTRY).map(([operation, combine]) => {
    const index = new Machine(JAVASCRIPT).counter();
    const entries = (...offsets: number[]): string => {
      const machine = new Machine(JAVASCRIPT);
      for (const offset of offsets) elementAt(machine, combine, index, offset);
      return javaScriptOf(machine.body, { nextAttempt: "" });
    };
    // Counting the last of four entries spares the engine its tests for overflow.
    const i = localName(index);
    const loops = `for(;${i}<length;${i}+=4){${entries(-3, -2, -1, 0)}}for(${i}-=3;${i}<length;${i}++){${entries(0)}}`;
    return `${operation}:(length)=>(out,a,b,factor)=>{let ${i}=3;${loops}return out;}`;
  });
  return [
    'import type { Flat } from "../entries.js";',
    "type Run = (length: number) => (out: Flat, a: Flat, b: Flat, factor: number) => Flat;",
    `export const RUNS: Partial<Record<string, Run>> = {${members.join(",\n")}};`,
  ].join("\n");
}
