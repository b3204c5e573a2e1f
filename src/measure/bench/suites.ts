/** The tree of `describe`s that a vitest file builds, and the order in which it is run. */
import { failureOf, handOutFigures, reading } from "./reading.js";

export interface Marks {
  skip?: boolean;
  only?: boolean;
}

type Hook = () => unknown;

export interface Suite extends Marks {
  path: string[];
  /** Registers what is in it. */
  build?: Hook;
  children: (Suite | Leaf)[];
  hooks: Record<"beforeAll" | "afterAll" | "beforeEach" | "afterEach", Hook[]>;
}

/** A `bench` of vitest 4, or a test of vitest 5. */
export interface Leaf extends Marks {
  group: string | undefined;
  /** Whether it has tasks can only be seen by running it, and it then gets figures. */
  isTest: boolean;
  /** Whether to run it, hooks and all. It is asked once. */
  isDue(): boolean;
  run(): unknown;
}

export const suiteAt = (path: string[], marks: Marks = {}, build?: Hook): Suite => ({
  ...marks,
  path,
  build,
  children: [],
  hooks: { beforeAll: [], afterAll: [], beforeEach: [], afterEach: [] },
});

const root = suiteAt([]);
let current = root;

export const currentSuite = (): Suite => current;

/** As in vitest, a `describe`'s function runs after its file or its parent's function has ended, and may be async. */
async function collect(suite: Suite): Promise<void> {
  current = suite;
  await suite.build?.();
  for (const child of suite.children) if ("path" in child && !child.skip) await collect(child);
}

const hasOnly = (node: Suite | Leaf): boolean => node.only === true || ("path" in node && node.children.some(hasOnly));

/** Each leaf that is not skipped, with the suites around it, outermost first. */
function leavesOf(suite: Suite, outer: Suite[] = []): [Leaf, Suite[]][] {
  const chosen = suite.children.some(hasOnly) ? suite.children.filter(hasOnly) : suite.children;
  return chosen.flatMap((child): [Leaf, Suite[]][] => {
    if (child.skip) return [];
    return "path" in child ? leavesOf(child, [...outer, suite]) : [[child, [...outer, suite]]];
  });
}

/** The hooks that are to undo what has been set up, innermost first. A worker that times a task runs them after it. */
const undoing = reading.afterTiming;

async function enter(before: Hook[], after: Hook[]): Promise<void> {
  undoing.unshift(...after.toReversed());
  for (const hook of before) {
    const cleanUp = await hook();
    if (typeof cleanUp === "function") undoing.unshift(() => cleanUp());
  }
}

async function leave(depth: number): Promise<void> {
  while (undoing.length > depth) await undoing.shift()?.();
}

export async function runSuites(): Promise<void> {
  await collect(root);
  /** The suites whose `beforeAll` has run, each with the number of hooks that were waiting before. */
  const entered: [Suite, number][] = [];
  for (const [leaf, suites] of leavesOf(root)) {
    if (!leaf.isDue()) continue;
    const count = reading.contents.tasks.length;
    try {
      const left = entered.splice(entered.filter(([suite]) => suites.includes(suite)).length);
      if (left.length > 0) await leave(left[0][1]);
      for (const suite of suites.slice(entered.length)) {
        entered.push([suite, undoing.length]);
        await enter(suite.hooks.beforeAll, suite.hooks.afterAll);
      }
      const depth = undoing.length;
      for (const { hooks } of suites) await enter(hooks.beforeEach, hooks.afterEach);
      // Its hooks may be there to save its results.
      if (leaf.isTest && reading.request.task) undoing.unshift(handOutFigures);
      await leaf.run();
      await leave(depth);
    } catch (error) {
      if (reading.request.task) throw error;
      if (reading.contents.tasks.length > count) reading.contents.stop ??= failureOf(error);
      else reading.contents.faults.push({ group: leaf.group, ...failureOf(error) });
    }
  }
  await leave(0);
}
