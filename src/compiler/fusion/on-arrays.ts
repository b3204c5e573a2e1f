/** A formula that reads and writes the user's own arrays, scheduled into functions. */
import type { Graph } from "../../language/graph.js";
import type { Operand, Statement } from "../tree.js";
import { allOf, type Instruction } from "./instructions.js";
import { type Layout, layOut } from "./layout.js";
import { storesOf } from "./memory.js";
import { partTree } from "./part-tree.js";
import type { Plan } from "./plan.js";
import { schedule } from "./schedule.js";
import type { Buffer } from "./terms.js";
import { operationsIn } from "./work.js";

export const arrayNames = ({ outputs, inputs }: Graph): Operand[] => [
  ...outputs.map((_, at): Operand => `out${at}`),
  ...inputs.map((_, at): Operand => `in${at}`),
];

export class OnArrays {
  readonly parts: Instruction[][];
  readonly layout: Layout;

  /** `whole` has the buffer of each output that is not delivered entry by entry. */
  constructor(
    readonly plan: Plan,
    readonly whole: (Buffer | undefined)[],
  ) {
    const deliveries = plan.outputs.flatMap((terms, output) =>
      whole[output] ? [] : storesOf(terms, { size: terms.length, output }),
    );
    const results = whole.flatMap((buffer) => buffer ?? []);
    this.parts = schedule(plan, results, deliveries);
    this.layout = layOut(
      this.parts,
      results.filter(({ output }) => output === undefined),
    );
  }

  trees(): Statement[][] {
    return this.parts.map((part) => partTree(part, this.plan.target, this.layout));
  }

  /** Both branches of a choice count. A step that is left to the kernel counts as its textbook method does. */
  get operations(): number {
    const counts = allOf(this.parts.flat()).map((each) => {
      if (each.kind === "fork") return each.results.length;
      if (each.kind === "call") return operationsIn(each.routine);
      return each.kind === "compute" && each.term.kind === "apply" ? 1 : 0;
    });
    return Math.round(counts.reduce((total, count) => total + count, 0));
  }
}
