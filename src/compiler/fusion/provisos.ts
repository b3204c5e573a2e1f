/**
 * What must hold for a step's result to stand: that an elimination did not refuse, or that a function's argument was in
 * the range of its SIMD code. These are tested together at the end, when it is known which branches were taken.
 */
import type { Grid } from "../../language/algebra.js";
import { demands } from "../../language/demand.js";
import type { Graph } from "../../language/graph.js";
import { takenOf } from "./functions.js";
import type { Term, Terms } from "./terms.js";

export class Provisos {
  private readonly tests: [step: number, test: Term][] = [];
  /** Whether each step is wanted whichever branches are taken. */
  readonly isAlwaysWanted: boolean[];

  constructor(
    private readonly graph: Graph,
    private readonly terms: Terms,
  ) {
    this.isAlwaysWanted = demands(graph, { always: true, either: (x, y) => x || y, within: (): boolean => false });
  }

  add(step: number, test: Term): void {
    this.tests.push([step, test]);
  }

  /** The test that all hold for the steps that were wanted, if there are any. */
  together(results: Grid<Term>[]): Term | undefined {
    const { terms, tests } = this;
    if (tests.length === 0) return undefined;
    const wanted = demands(this.graph, {
      always: terms.constant(1),
      either: (x, y) => terms.apply("either", x, y),
      within: (outer, branch) =>
        terms.apply(
          "both",
          outer,
          takenOf(terms, branch, (step, index) => results[step].values[index]),
        ),
    });
    // Equal tests are many, as those of a sine and its cosine are.
    const whenWanted = new Map<Term, Term>();
    for (const [step, test] of tests)
      whenWanted.set(test, terms.apply("either", whenWanted.get(test) ?? wanted[step], wanted[step]));
    return [...whenWanted]
      .map(([test, when]) => terms.apply("either", terms.apply("not", when), test))
      .reduce((x, y) => terms.apply("both", x, y));
  }
}
