/** What both of a formula's WebAssembly modules have: its functions, and the routines that they call. */
import { attemptsAt, isOnlyInLoops } from "../attempts.js";
import { routineName } from "../routines.js";
import type { Statement } from "../tree.js";
import { maskedAttempt } from "../wasm/masked-routine.js";
import type { Wat } from "../wasm/text.js";
import type { Instruction } from "./instructions.js";
import { type Layout, layOut } from "./layout.js";
import { partTree } from "./part-tree.js";
import { MOST_TERMS, type Plan } from "./plan.js";
import { schedule } from "./schedule.js";
import type { Buffer } from "./terms.js";
import { areTooMany } from "./work.js";

export interface WasmParts {
  instructions: Instruction[];
  layout: Layout;
  /** The routines that the parts call. */
  routines(): Wat[];
  /** In turn, they run the formula on the inputs that lie in `kept`. */
  trees(): Statement[][];
}

/** Nearly all of so many are single entries, copied to transpose or mirror a matrix. Each takes 2 kB to assemble. */
const MOST_ACTIONS = 80_000;

export const isTooLongToAssemble = ({ actions, terms, routines }: Plan): boolean =>
  actions.length > MOST_ACTIONS || terms.computed > MOST_TERMS || areTooMany(routines) || routines.some(isOnlyInLoops);

export function wasmParts(plan: Plan, results: Buffer[]): WasmParts {
  const { target } = plan;
  const parts = schedule(plan, results);
  const layout = layOut(parts, [...plan.inputs, ...results]);
  const instructions = parts.flat();
  const routines = new Map(
    instructions.flatMap((each) => (each.kind === "call" ? [[routineName(each.routine), each.routine]] : [])),
  );
  return {
    instructions,
    layout,
    routines: () =>
      [...routines].flatMap(([name, routine]) =>
        attemptsAt(routine, target, name, true).map((attempt) => maskedAttempt(routine, attempt, target)),
      ),
    trees: () => parts.map((part) => partTree(part, target, layout)),
  };
}
