import type { RowKey } from "../results/comparison.js";
import type { Contender } from "./pass.js";
import type { Tree } from "./project.js";

/** A tree in which the backend, the formula or the bench file did not load. */
export interface Unloaded {
  status: "unloaded";
  reason: string;
  /** Whether the file was the tree's own, and so should have. */
  isOwn?: boolean;
}

/** One case of one backend, or one task, as any tree has it. */
export interface TreeCase {
  key: RowKey;
  /** Whether none of the user's code is in it, so that it cannot differ between the trees. */
  isFixed?: boolean;
  contenderIn(tree: Tree): Promise<Contender | Unloaded>;
}

export const isUnloaded = (side: Contender | Unloaded): side is Unloaded =>
  "status" in side && side.status === "unloaded";
