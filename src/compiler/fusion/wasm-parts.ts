/** What both of a formula's WebAssembly modules have: its functions, and the routines that they call. */
import { attemptsAt } from "../attempts.js";
import { nameOf } from "../routines.js";
import { maskedAttempt, maskedFunction } from "../wasm/masked-routine.js";
import { param, type Wat } from "../wasm/text.js";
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
  functions(): Wat[];
  /** In turn, they run the formula on the inputs that lie in `kept`. Each gives the lanes that it is sure of. */
  calls: ((kept: Wat) => Wat)[];
}

/** Nearly all of so many are single entries, copied to transpose or mirror a matrix. Each takes 2 kB to assemble. */
const MOST_ACTIONS = 80_000;

export const isTooLongToAssemble = ({ actions, terms, routines }: Plan): boolean =>
  actions.length > MOST_ACTIONS || terms.computed > MOST_TERMS || areTooMany(routines);

export function wasmParts(plan: Plan, results: Buffer[]): WasmParts {
  const { target, precision } = plan;
  const parts = schedule(plan, results);
  const layout = layOut(parts, [...plan.inputs, ...results]);
  const instructions = parts.flat();
  const routines = new Map(
    instructions.flatMap((each) => (each.kind === "call" ? [[nameOf(each.routine), each.routine]] : [])),
  );
  return {
    instructions,
    layout,
    functions: () => [
      ...[...routines].flatMap(([name, routine]) =>
        attemptsAt(routine, target, name, true).map((attempt) => maskedAttempt(routine, attempt, target)),
      ),
      ...parts.map((part, at) =>
        maskedFunction(`part${at}`, [param("kept", "i32")], partTree(part, target, layout), target, precision),
      ),
    ],
    calls: parts.map((_, at) => (kept) => ["call", `$part${at}`, kept]),
  };
}
