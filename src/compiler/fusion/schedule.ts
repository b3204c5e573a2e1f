/** From a plan to functions that an engine will optimise, in five passes. */
import type { Instruction } from "./instructions.js";
import { defer } from "./passes/defer.js";
import { order } from "./passes/order.js";
import { prune } from "./passes/prune.js";
import { readFirst } from "./passes/read-first.js";
import { split } from "./passes/split.js";
import type { Plan, Store } from "./plan.js";
import type { Buffer } from "./terms.js";

/** `results` are the buffers that must hold their entries at the end, and `deliveries` the stores to the user's arrays. */
export function schedule(plan: Plan, results: Buffer[], deliveries: Store[] = []): Instruction[][] {
  const wanted = [...results, ...deliveries.map(({ cell }) => cell.buffer)];
  const { fusion } = plan.target;
  return split(readFirst(defer(prune(order(plan, deliveries), wanted), fusion)), fusion);
}
