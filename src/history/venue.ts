/** Where the cases run: a tree for each point, laid out when it is first needed. */
import type { Contender } from "../regress/pass.js";
import type { Tree } from "../regress/project.js";
import type { TreeCase, Unloaded } from "../regress/tree-case.js";
import type { Trees } from "../regress/trees.js";
import { distinct } from "../results/keys.js";
import type { Range } from "./range.js";

export class Venue {
  /** By point: the tree, or why there is none. */
  private readonly laidOut = new Map<number, Tree | string>();

  constructor(
    private readonly range: Range,
    private readonly trees: Trees,
  ) {}

  /** Gives each point's tree, or why it has none. */
  async prepare(points: number[]): Promise<(Tree | string)[]> {
    const { laidOut } = this;
    const fresh = new Map<Tree, number>();
    for (const point of distinct(points).filter((each) => !laidOut.has(each))) {
      const tree = await this.range.treeAt(point);
      laidOut.set(point, tree);
      if (typeof tree !== "string") fresh.set(tree, point);
    }
    const failures = new Map<Tree, string>();
    if (fresh.size > 0) await this.trees.layOut([...fresh.keys()], (tree, reason) => failures.set(tree, reason));
    for (const [tree, point] of fresh)
      if (failures.has(tree)) laidOut.set(point, `its build failed: ${failures.get(tree)}`);
    return points.flatMap((point) => laidOut.get(point) ?? []);
  }

  async contendersAt(points: number[], { contenderIn }: TreeCase): Promise<(Contender | Unloaded)[]> {
    const trees = await this.prepare(points);
    return Promise.all(
      trees.map((tree) =>
        typeof tree === "string" ? { status: "unloaded" as const, reason: tree } : contenderIn(tree),
      ),
    );
  }
}
