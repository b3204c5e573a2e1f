/** How much arithmetic a formula takes, for its writer to see what a change gains. */
import type { Graph } from "../../language/graph.js";
import { JAVASCRIPT } from "../targets.js";
import { allOf } from "./instructions.js";
import { Plan } from "./plan.js";
import { schedule } from "./schedule.js";
import { eliminates, workOf } from "./work.js";

/** Both branches of a choice count. A step that is left to the kernel counts as its textbook method does. */
export function operationCount(graph: Graph): number {
  const plan = new Plan(graph, "f64", JAVASCRIPT);
  const results = plan.outputs.map((terms) => plan.store(terms));
  const counts = allOf(schedule(plan, results).flat()).map((each) => {
    if (each.kind === "fork") return each.results.length;
    if (each.kind !== "call") return each.kind === "compute" && each.term.kind === "apply" ? 1 : 0;
    const addsEachProduct = each.routine.dims.length === 3 || eliminates(each.routine);
    return workOf(each.routine) * (addsEachProduct ? 2 : 1);
  });
  return Math.round(counts.reduce((total, count) => total + count, 0));
}
