/**
 * Decides, step by step, between two ways to compute. A small or sparse step is unfolded into terms. A large dense
 * one, or one that pivots, is a call to the kernel's routine on whole matrices in memory.
 */
import { type Grid, mirrored, transposed } from "../../language/algebra.js";
import { arranged } from "../../language/arrangement.js";
import { type Graph, inPrecision, parametersOf, type Step } from "../../language/graph.js";
import { isMirrored } from "../../language/inputs.js";
import { PRIMITIVES, type StepParameters } from "../../language/primitives.js";
import { isEntrywise, isFunction } from "../../language/scalars.js";
import { dimsOf, sizesAt } from "../../language/shapes.js";
import { attemptsAt } from "../attempts.js";
import { range } from "../ranges.js";
import { canRefuse, decomposes, lengthsOf, nameOf, type Precision, type Routine } from "../routines.js";
import { JAVASCRIPT, type Target } from "../targets.js";
import type { Statement } from "../tree.js";
import { mapTerms, simdOn } from "./functions.js";
import { Provisos } from "./provisos.js";
import { type Buffer, type BufferCell, equals, type Term, Terms } from "./terms.js";
import { type Test, testTerm, unfold } from "./unfold.js";
import { isPivoting, workOf } from "./work.js";

export interface Store {
  kind: "store";
  term: Term;
  cell: BufferCell;
}

export interface RoutineCall {
  kind: "call";
  routine: Routine;
  /** `out` first. */
  buffers: Buffer[];
  parameters: number[];
  /** In a branch, a refusal is only noted here. */
  verdict?: Buffer;
}

/** An unfolded elimination's tests. Where one fails, JavaScript does that step again with care; WebAssembly gives up. */
export interface Check {
  kind: "check";
  tests: Test[];
  redo?: { stores: Store[]; call: RoutineCall; results: { term: Term; fast: Term; cell: BufferCell }[] };
}

export type Action = Store | RoutineCall | Check;

type TermGrid = Grid<Term>;

/** A routine's result, and in a branch the test that it stands. */
interface Computed {
  out: Term[];
  stands?: Term;
}

/** Code of more terms than this no longer fits the processor's caches, so from then on loops are nearly always faster. */
const CACHED_TERMS = 12_000;
const FEW_TERMS = 64;
/**
 * Bounds the time and memory that compiling takes. An unfolding costs its terms, even if it is given up, and a share of
 * the dense arithmetic that it goes through. Once this is spent, every further step is a call.
 */
const MOST_EFFORT = 60_000;
const WORK_PER_TERM = 32;
/** A plan of more terms than this is not made into WebAssembly. */
export const MOST_TERMS = 100_000;

const keyOf = (terms: Term[]): string => terms.map(({ id }) => id).join();

const factorKey = ({ primitive, operands, result }: Step & { from: "step" }): string =>
  `${primitive} ${operands} ${result}`;

/** The buffer that holds these very entries, in this order. */
export function bufferHolding(terms: Term[]): Buffer | undefined {
  const buffer = terms[0].kind === "entry" ? terms[0].cell.buffer : undefined;
  const isInPlace = (term: Term, at: number): boolean =>
    term.kind === "entry" && term.cell.buffer === buffer && term.cell.index === at;
  return buffer?.size === terms.length && terms.every(isInPlace) ? buffer : undefined;
}

export class Plan {
  readonly terms = new Terms();
  /** Each with the number of terms that came before it. */
  readonly actions: { after: number; action: Action }[] = [];
  readonly inputs: Buffer[];
  readonly outputs: Term[][];
  private readonly trees = new Map<string, Statement[]>();
  private readonly stored = new Map<string, Buffer>();
  private readonly computed = new Map<string, Computed>();
  private readonly provisos: Provisos;
  /** The results that the formula takes of its decompositions. */
  private readonly factors: Set<string>;
  /** Each step's, so far. */
  private readonly results: TermGrid[] = [];
  private unfolded = 0;
  private effort = 0;

  constructor(
    private readonly graph: Graph,
    readonly precision: Precision,
    readonly target: Target,
  ) {
    this.inputs = graph.inputs.map(({ rows, cols }, input) => ({ size: rows * cols, input }));
    this.provisos = new Provisos(graph, this.terms);
    this.factors = new Set(graph.steps.flatMap((step) => ("result" in step ? factorKey(step) : [])));
    const { results } = this;
    for (const step of inPrecision(graph, precision).steps) {
      const result = this.take(step);
      results.push(step.symmetric ? mirrored(result) : result);
    }
    const stands = this.provisos.together(results);
    if (stands && !equals(stands, 1)) this.act({ kind: "check", tests: [{ kind: "holds", terms: [stands] }] });
    this.outputs = graph.outputs.map(({ step }) => results[step].values);
  }

  /** One for each call. */
  get routines(): Routine[] {
    return this.actions.flatMap(({ action }) => (action.kind === "call" ? action.routine : []));
  }

  /** A buffer with these terms in it. */
  store(terms: Term[]): Buffer {
    const known = this.found(terms);
    if (known) return known;
    const buffer = { size: terms.length };
    for (const store of storesOf(terms, buffer)) this.act(store);
    this.stored.set(keyOf(terms), buffer);
    return buffer;
  }

  private found(terms: Term[]): Buffer | undefined {
    return bufferHolding(terms) ?? this.stored.get(keyOf(terms));
  }

  private act(action: Action): void {
    this.actions.push({ after: this.terms.all.length, action });
  }

  private entry(buffer: Buffer, index: number): Term {
    return this.terms.create({ kind: "entry", cell: { buffer, index } });
  }

  private provided(test: Term): void {
    this.provisos.add(this.results.length, test);
  }

  /** Whether a refusal by this step must wait until its branch is known to be taken. */
  private defers({ operation }: Routine): boolean {
    return canRefuse(operation) && !this.provisos.isAlwaysWanted[this.results.length];
  }

  private take(step: Step): TermGrid {
    const { rows, cols } = step;
    if (step.from === "constant")
      return { rows, cols, values: step.entries.map((value) => this.terms.constant(value)) };
    if (step.from === "input") {
      const input = this.graph.inputs[step.input];
      const values = input.entries.map((fixed, at) =>
        fixed === null ? this.entry(this.inputs[step.input], at) : this.terms.constant(fixed),
      );
      return isMirrored(input) ? mirrored({ rows, cols, values }) : { rows, cols, values };
    }
    const operands = step.operands.map((number) => this.results[number]);
    if (step.primitive === "arrange") return arranged(step, operands);
    const { primitive, symmetric, result: which = 0 } = step;
    if (isFunction(primitive) && (rows * cols === 1 || !isEntrywise(primitive))) {
      const isSimd = this.target.kind !== "javascript" && this.terms.computed <= MOST_TERMS;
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
    const key = [nameOf(routine), ...Object.values(parameters), ...operands.map(({ values }) => keyOf(values))].join(
      " ",
    );
    const computed =
      this.computed.get(key) ?? this.unfold(routine, operands, parameters) ?? this.call(routine, operands, parameters);
    this.computed.set(key, computed);
    if (computed.stands) this.provided(computed.stands);
    return computed.out;
  }

  /** A product reads an operand that lies in memory transposed as it lies. */
  private asStored(routine: Routine, operands: TermGrid[]): [Routine, TermGrid[]] {
    const [a, b] = operands;
    const liesTransposed = (matrix: TermGrid): boolean =>
      !this.found(matrix.values) && !!this.found(transposed(matrix).values);
    if (routine.operation !== "multiply") return [routine, operands];
    if (liesTransposed(b)) return [{ ...routine, operation: "multiplyABt" }, [a, transposed(b)]];
    return liesTransposed(a) ? [{ ...routine, operation: "multiplyAtB" }, [transposed(a), b]] : [routine, [a, b]];
  }

  private call(wanted: Routine, given: TermGrid[], parameters: StepParameters): Computed {
    const [routine, operands] = this.asStored(wanted, given);
    const out = { size: lengthsOf(routine)[0] };
    const buffers = [out, ...operands.map(({ values }) => this.store(values))];
    const verdict = this.defers(routine) ? { size: 1 } : undefined;
    this.act({ kind: "call", routine, parameters: Object.values(parameters), buffers, verdict });
    return { out: range(out.size).map((index) => this.entry(out, index)), stands: verdict && this.entry(verdict, 0) };
  }

  /** How many terms are worth as much as a call, which must first have its operands put in memory. */
  private allowance(routine: Routine, operands: TermGrid[], isDense: boolean): number {
    const unstored = this.asStored(routine, operands)[1].filter(({ values }) => !this.found(values));
    const copying = unstored.reduce((total, { values }) => total + values.length, 0);
    if (this.unfolded > CACHED_TERMS) return copying + FEW_TERMS;
    const { unfolded, sparseShare } = this.target.fusion;
    return copying + unfolded + (isDense ? 0 : 2 * sparseShare * workOf(routine));
  }

  private unfold(routine: Routine, operands: TermGrid[], parameters: StepParameters): Computed | undefined {
    if (decomposes(routine.operation)) return undefined;
    if (this.effort > MOST_EFFORT && operands.some(({ values }) => values.length > 1)) return undefined;
    const { terms, precision } = this;
    const arrays = operands.map((operand) => operand.values);
    const [a] = arrays;
    const isDense = operands.every((operand) => operand.values.every(({ kind }) => kind !== "constant"));
    const most = this.allowance(routine, operands, isDense);
    const pivots = isPivoting(routine) && a.length > 1;
    if (isDense && (pivots || 2 * workOf(routine) > most)) return undefined;

    const tree = this.trees.get(nameOf(routine)) ?? attemptsAt(routine, JAVASCRIPT, "", true).slice(-1)[0].tree;
    this.trees.set(nameOf(routine), tree);
    const before = terms.all.length;
    const cancels = canRefuse(routine.operation) && !isPivoting(routine);
    const result = unfold(terms, tree, { arrays, parameters, precision, cancels }, most);
    this.effort += terms.all.length - before + workOf(routine) / WORK_PER_TERM;
    if (result === undefined) return undefined;
    this.unfolded += terms.all.length - before;
    // A known zero can keep a NaN entry or a zero pivot from reaching the result, but each must count as in the kernel.
    const hidden = [...(pivots ? a : []), ...(routine.operation === "solve" ? result.quotients : [])];
    const varying = hidden.filter(({ kind }) => kind !== "constant");
    if (varying.length > 0) {
      result.tests.push({ kind: "finite", terms: [varying.reduce((x, y) => terms.apply("add", x, y))] });
    }
    return result.tests.length > 0 ? this.check(routine, operands, result.out, result.tests) : { out: result.out };
  }

  private check(routine: Routine, operands: TermGrid[], fast: Term[], tests: Test[]): Computed {
    const { terms } = this;
    const verdict = this.defers(routine) ? { size: 1 } : undefined;
    if (this.target.kind !== "javascript") {
      if (verdict)
        return {
          out: fast,
          stands: tests.map((test) => testTerm(terms, test)).reduce((x, y) => terms.apply("both", x, y)),
        };
      this.act({ kind: "check", tests });
      return { out: fast };
    }
    const [out, ...inputs] = [fast, ...operands.map(({ values }) => values)].map(({ length }) => ({ size: length }));
    const redo: Check["redo"] = {
      stores: operands.flatMap(({ values }, at) => storesOf(values, inputs[at])),
      call: { kind: "call", routine, parameters: [], buffers: [out, ...inputs], verdict },
      results: [],
    };
    this.act({ kind: "check", tests, redo });
    const checked = new Map<Term, Term>();
    const redone = (each: Term, cell: BufferCell): Term => {
      const term = terms.create({ kind: "checked" });
      redo.results.push({ term, fast: each, cell });
      return term;
    };
    const results = fast.map((each, index) => {
      // Whatever does not refuse leaves a known entry as it is, but a determinant may turn out to be NaN.
      if (each.kind === "constant" && canRefuse(routine.operation)) return each;
      const term = checked.get(each) ?? redone(each, { buffer: out, index });
      checked.set(each, term);
      return term;
    });
    return { out: results, stands: verdict && redone(terms.constant(1), { buffer: verdict, index: 0 }) };
  }
}

export function storesOf(terms: Term[], buffer: Buffer): Store[] {
  return terms.map((term, index) => ({ kind: "store", term, cell: { buffer, index } }));
}
