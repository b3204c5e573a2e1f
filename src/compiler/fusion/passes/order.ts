import type { Instruction } from "../instructions.js";
import type { Store } from "../memory.js";
import type { Plan } from "../plan.js";

/** Lists terms and actions as they were made, but stores each result as soon as it is known, which frees its register. */
export function order({ terms, actions }: Plan, deliveries: Store[]): Instruction[] {
  const timed: [time: number, instruction: Instruction][] = terms.all.flatMap((term) =>
    term.kind === "apply" ? [[term.id, { kind: "compute", term }]] : [],
  );
  // Half a step puts an action between the last term before it and the first after it.
  let settled = 0;
  for (const { after, action } of actions) {
    timed.push([action.kind === "store" && action.term.kind === "apply" ? action.term.id : after - 0.5, action]);
    settled = after - 0.5;
  }
  // The user's arrays are written only after the last step that can refuse, or that reads a whole input.
  for (const store of deliveries) timed.push([Math.max(settled, store.term.id), store]);
  return timed.sort(([x], [y]) => x - y).map(([, instruction]) => instruction);
}
