/** From a plan to functions that an engine will optimise, in six passes. */
import type { Instruction } from "./instructions.js";
import type { Store } from "./memory.js";
import { branch } from "./passes/branch.js";
import { defer } from "./passes/defer.js";
import { order } from "./passes/order.js";
import { prune } from "./passes/prune.js";
import { readFirst } from "./passes/read-first.js";
import { split } from "./passes/split.js";
import type { Plan } from "./plan.js";
import type { Buffer } from "./terms.js";

/** `results` are the buffers that must hold their entries at the end, and `deliveries` the stores to the user's arrays. */
export function schedule(plan: Plan, results: Buffer[], deliveries: Store[] = []): Instruction[][] {
  const wanted = [...results, ...deliveries.map(({ cell }) => cell.buffer)];
  const { fusion } = plan.target;
  const needed = prune(order(plan, deliveries), wanted);
  return split(readFirst(defer(branch(needed, fusion), fusion)), fusion);
}
