/** When each step of a formula is wanted. One that only a branch of `select` needs counts only if that branch is taken. */
import { type Picked, sourceOf } from "./arrangement.js";
import { type Graph, operandsOf } from "./graph.js";

/** It is taken if any of these entries is not 0, or for the other branch if any is 0. */
export interface Branch {
  condition: Picked[];
  whereTrue: boolean;
  /** The same for branches that are always taken together. */
  key: string;
}

interface Logic<T> {
  always: T;
  either(x: T, y: T): T;
  within(outer: T, branch: Branch): T;
}

type Steps = Pick<Graph, "steps" | "outputs">;

export function branchesAt(steps: Graph["steps"], condition: number): Branch[] {
  const { rows, cols } = steps[condition];
  const sources = Array.from({ length: rows * cols }, (_, index) => sourceOf([condition, index], steps));
  const distinct = new Map(sources.map((source) => [String(source), source]));
  return [true, false].map((whereTrue) => ({
    condition: [...distinct.values()],
    whereTrue,
    key: [whereTrue, ...distinct.keys()].join(" "),
  }));
}

/** For each step, when it is wanted, in the given logic. */
export function demands<T>({ steps, outputs }: Steps, { always, either, within }: Logic<T>): T[] {
  const wanted: T[] = Array(steps.length);
  for (const { step } of outputs) wanted[step] = always;
  for (let number = steps.length - 1; number >= 0; number--) {
    const [step, own] = [steps[number], wanted[number]];
    if (own === undefined) continue;
    const branches = step.from === "step" && step.primitive === "select" ? branchesAt(steps, step.operands[0]) : [];
    for (const [at, operand] of operandsOf(step).entries()) {
      const more = branches[at - 1] ? within(own, branches[at - 1]) : own;
      wanted[operand] = wanted[operand] === undefined ? more : either(wanted[operand], more);
    }
  }
  return wanted;
}

/** For each step, the branches that all its uses lie in: the `if`s that a program would have around it. */
export const guardsOf = (graph: Steps): Branch[][] =>
  demands<Branch[]>(graph, {
    always: [],
    either: (x, y) => x.filter(({ key }) => y.some((other) => other.key === key)),
    within: (outer, branch) => (outer.some(({ key }) => key === branch.key) ? outer : [...outer, branch]),
  });
