/** Takes a formula's steps in order, and finds the terms that each one's entries are. */
import { type Grid, mirrored, transposed } from "../../language/algebra.js";
import { arranged } from "../../language/arrangement.js";
import { type Graph, inPrecision, parametersOf, type Step } from "../../language/graph.js";
import { isMirrored } from "../../language/inputs.js";
import { PRIMITIVES, type StepParameters } from "../../language/primitives.js";
import { isEntrywise, isFunction } from "../../language/scalars.js";
import { dimsOf, sizesAt } from "../../language/shapes.js";
import { decomposes, type Precision, type Routine } from "../routines.js";
import type { Target } from "../targets.js";
import { mapTerms, simdOn } from "./functions.js";
import { PlanMemory } from "./memory.js";
import { Provisos } from "./provisos.js";
import { type Buffer, equals, type Term, Terms } from "./terms.js";
import { UnfoldOrCall } from "./unfold-or-call.js";

type TermGrid = Grid<Term>;

/** A plan of more terms than this is not made into WebAssembly. */
export const MOST_TERMS = 100_000;

const factorKey = ({ primitive, operands, result }: Step & { from: "step" }): string =>
  `${primitive} ${operands} ${result}`;

export class Plan {
  readonly terms = new Terms();
  readonly memory = new PlanMemory(this.terms);
  readonly actions = this.memory.actions;
  readonly inputs: Buffer[];
  readonly outputs: Term[][];
  private readonly routineSteps: UnfoldOrCall;
  private readonly provisos: Provisos;
  /** The results that the formula takes of its decompositions. */
  private readonly factors: Set<string>;
  /** The value of each step that has been planned. */
  private readonly results: TermGrid[] = [];

  constructor(
    private readonly graph: Graph,
    readonly precision: Precision,
    readonly target: Target,
  ) {
    this.inputs = graph.inputs.map(({ rows, cols }, input) => ({ size: rows * cols, input }));
    this.routineSteps = new UnfoldOrCall(this.memory, target);
    this.provisos = new Provisos(graph, this.terms);
    this.factors = new Set(graph.steps.flatMap((step) => ("result" in step ? factorKey(step) : [])));
    const { results } = this;
    for (const step of inPrecision(graph, precision).steps) {
      const result = this.take(step);
      results.push(step.symmetric ? mirrored(result) : result);
    }
    const stands = this.provisos.together(results);
    if (stands && !equals(stands, 1)) this.memory.act({ kind: "check", tests: [{ kind: "holds", terms: [stands] }] });
    this.outputs = graph.outputs.map(({ step }) => results[step].values);
  }

  /** One for each call. */
  get routines(): Routine[] {
    return this.actions.flatMap(({ action }) => (action.kind === "call" ? action.routine : []));
  }

  private provided(test: Term): void {
    this.provisos.add(this.results.length, test);
  }

  private take(step: Step): TermGrid {
    const { rows, cols } = step;
    if (step.from === "constant")
      return { rows, cols, values: step.entries.map((value) => this.terms.constant(value)) };
    if (step.from === "input") {
      const input = this.graph.inputs[step.input];
      const values = input.entries.map((fixed, at) =>
        fixed === null ? this.memory.entry(this.inputs[step.input], at) : this.terms.constant(fixed),
      );
      return isMirrored(input) ? mirrored({ rows, cols, values }) : { rows, cols, values };
    }
    const operands = step.operands.map((number) => this.results[number]);
    if (step.primitive === "arrange") return arranged(step, operands);
    const { primitive, symmetric, result: which = 0 } = step;
    if (isFunction(primitive) && (rows * cols === 1 || !isEntrywise(primitive))) {
      const isSimd = !this.target.hasMathLibrary && this.terms.computed <= MOST_TERMS;
      const simd = isSimd ? simdOn(this.terms, this.precision, (test) => this.provided(test)) : undefined;
      return mapTerms(this.terms, primitive, operands, simd);
    }
    const [a, b] = operands;
    switch (primitive) {
      case "assumeSymmetric":
        return a;
      case "transpose":
        return transposed(a);
      case "multiply":
        return this.multiply(a, b, symmetric);
      case "similarity":
        // The first product's rows can then stay in vectors, while A's entries are broadcast from memory.
        if (this.target.broadcastsFreely && !this.target.isBatch && a.values.every(({ kind }) => kind !== "constant"))
          return this.multiply(a, this.multiply(b, transposed(a), false), symmetric);
        return this.multiply(this.multiply(a, b, false), transposed(a), symmetric);
      default: {
        const { shapes, triangular } = PRIMITIVES[primitive];
        const routine = {
          operation: primitive,
          dims: dimsOf(shapes, operands),
          precision: this.precision,
          unused: this.unusedBy(step),
        };
        const before = sizesAt(shapes, "results", routine.dims).slice(0, which);
        const start = before.reduce((total, size) => total + size.rows * size.cols, 0);
        const values = this.compute(routine, operands, parametersOf(step)).slice(start, start + rows * cols);
        // Known zeros spare later steps their arithmetic.
        const isZero = (at: number): boolean => which === triangular && at % cols < Math.floor(at / cols);
        const result = { rows, cols, values: values.map((term, at) => (isZero(at) ? this.terms.constant(0) : term)) };
        return primitive === "invert" && symmetric ? this.averaged(result) : result;
      }
    }
  }

  /** The results of a decomposition that the formula has no step for. */
  private unusedBy(step: Step & { from: "step" }): number[] | undefined {
    const { primitive } = step;
    if (primitive === "arrange" || !decomposes(primitive)) return undefined;
    const all = [...(PRIMITIVES[primitive].results ?? []).keys()];
    return all.filter((result) => !this.factors.has(factorKey({ ...step, result })));
  }

  /**
   * An inverse's rounding errors cancel when it multiplies, but only along whole rows and columns. The mean of it and
   * its transpose keeps that, where one triangle of each does not.
   */
  private averaged(inverse: TermGrid): TermGrid {
    const { terms } = this;
    const half = (x: Term): Term => terms.apply("multiplyElements", terms.constant(0.5), x);
    const mirror = transposed(inverse).values;
    const values = inverse.values.map((x, at) =>
      x === mirror[at] ? x : terms.apply("add", half(x), half(mirror[at])),
    );
    return { ...inverse, values };
  }

  private multiply(a: TermGrid, b: TermGrid, symmetric: boolean): TermGrid {
    const dims = [a.rows, a.cols, b.cols];
    const routine: Routine = { operation: "multiply", dims, precision: this.precision, upper: symmetric && a.rows > 1 };
    return { rows: a.rows, cols: b.cols, values: this.compute(routine, [a, b]) };
  }

  private compute(routine: Routine, operands: TermGrid[], parameters: StepParameters = {}): Term[] {
    const isInBranch = !this.provisos.isAlwaysWanted[this.results.length];
    const { out, stands } = this.routineSteps.compute(routine, operands, parameters, isInBranch);
    if (stands) this.provided(stands);
    return out;
  }
}
