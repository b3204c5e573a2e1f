/** The part of a formula that a library's user writes without it: scalars, choices, building and picking. */
import { mapTerms, takenOf } from "../../compiler/fusion/functions.js";
import { type Term, Terms } from "../../compiler/fusion/terms.js";
import type { Grid } from "../../language/algebra.js";
import { arranged, isSpread } from "../../language/arrangement.js";
import type { Branch } from "../../language/demand.js";
import { type Graph, parametersOf, type Step } from "../../language/graph.js";
import { isEntrywise, isFunction } from "../../language/scalars.js";
import { isSingle, type Size } from "../../language/sizes.js";
import type { BackendCall, CallList, Held } from "./calls.js";
import type { Stretch } from "./stretch-source.js";

/**
 * Which steps are scalar work. In a formula that has any, so is all arithmetic on scalars; in any other, a library
 * does that as it does the rest.
 */
export function scalarSteps({ inputs, steps }: Graph): boolean[] {
  const noLibraryHas = steps.map(
    (step) =>
      step.from === "step" &&
      (step.primitive === "arrange" || (isFunction(step.primitive) && !isEntrywise(step.primitive))),
  );
  if (!noLibraryHas.includes(true) && !inputs.some(({ kind }) => kind === "scalar")) return noLibraryHas;
  return steps.map((step, number) => {
    if (step.from !== "step") return false;
    const operands = step.operands.map((operand) => steps[operand]);
    if (isEntrywise(step.primitive)) return isSingle(step) || operands.some(isSpread);
    return (
      noLibraryHas[number] || (["scale", "multiply", "transpose"].includes(step.primitive) && operands.every(isSingle))
    );
  });
}

/** Collects the stretches of it that lie between a library's calls. Each is one more call in the list. */
export class ScalarWork {
  private readonly terms = new Terms();
  private readonly sources = new Map<Term, [matrix: Held, index: number]>();
  readonly stretches: Stretch[] = [];
  private readonly tests = new Map<string, BackendCall>();

  constructor(private readonly list: CallList) {}

  known({ rows, cols }: Size, values: number[]): Grid<Term> {
    return { rows, cols, values: values.map((value) => this.terms.constant(value)) };
  }

  read(matrix: Held): Grid<Term> {
    const buffer = { size: matrix.rows * matrix.cols };
    const values = Array.from({ length: buffer.size }, (_, index) =>
      this.terms.create({ kind: "entry", cell: { buffer, index } }),
    );
    for (const [index, term] of values.entries()) this.sources.set(term, [matrix, index]);
    return { ...matrix, values };
  }

  take(step: Step & { from: "step" }, operands: Grid<Term>[]): Grid<Term> {
    const { primitive } = step;
    if (primitive === "arrange") return arranged(step, operands);
    if (primitive === "transpose") return operands[0];
    if (isFunction(primitive)) return mapTerms(this.terms, primitive, operands);
    const factors = primitive === "scale" ? [...operands, this.known(step, [parametersOf(step).factor])] : operands;
    return mapTerms(this.terms, "multiplyElements", factors);
  }

  /** Its known entries are there from the start, and only the others are written. */
  write({ rows, cols, values }: Grid<Term>, guards: BackendCall[]): Held {
    const result = this.list.result(
      { rows, cols },
      values.map((term) => (term.kind === "constant" ? term.value : undefined)),
    );
    this.add({ gives: "matrix", terms: values }, [result], guards);
    return result;
  }

  /** The call that says whether a branch is taken. */
  test(branch: Branch, entryOf: (step: number, index: number) => Term): BackendCall {
    const call =
      this.tests.get(branch.key) ?? this.add({ gives: "test", terms: [takenOf(this.terms, branch, entryOf)] }, [], []);
    this.tests.set(branch.key, call);
    return call;
  }

  /** One of two matrices itself, with nothing copied. */
  either(
    branch: Branch,
    entryOf: (step: number, index: number) => Term,
    matrices: Held[],
    guards: BackendCall[],
  ): Held {
    const result = this.list.result(matrices[0]);
    this.add({ gives: "either", terms: [takenOf(this.terms, branch, entryOf)] }, [result], guards, matrices);
    return result;
  }

  private add(
    wanted: Pick<Stretch, "gives" | "terms">,
    results: Held[],
    guards: BackendCall[],
    first: Held[] = [],
  ): BackendCall {
    const call: BackendCall = {
      factory: "scalars",
      name: "the scalar work",
      run: () => {},
      operands: [...first],
      results,
      guards,
    };
    // What an earlier stretch has worked out is used again, if that is sure to have run.
    const earlier = this.stretches.filter((each) => each.call.guards?.every((guard) => guards.includes(guard)));
    const stretch: Stretch = { ...wanted, call, computed: new Set(), reused: new Set(), read: new Map() };
    const needed = new Set(wanted.terms);
    for (const term of needed) {
      const source = this.sources.get(term);
      if (source) stretch.read.set(term, source);
      if (source && !call.operands.includes(source[0])) call.operands.push(source[0]);
      if (term.kind !== "apply") continue;
      const isKnown = earlier.some(({ computed }) => computed.has(term));
      stretch[isKnown ? "reused" : "computed"].add(term);
      for (const operand of isKnown ? [] : term.operands) needed.add(operand);
    }
    this.stretches.push(stretch);
    this.list.calls.push(call);
    return call;
  }
}
