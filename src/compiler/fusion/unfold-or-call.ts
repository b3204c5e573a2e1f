/**
 * Decides between two ways to compute a routine. A small or sparse one is unfolded into terms. A large dense one, or one that pivots,
 * is a call to the kernel's routine on whole matrices in memory.
 */
import { type Grid, transposed } from "../../language/algebra.js";
import type { StepParameters } from "../../language/primitives.js";
import { attemptsAt } from "../attempts.js";
import { range } from "../ranges.js";
import { canRefuse, decomposes, lengthsOf, type Routine, routineName } from "../routines.js";
import { JAVASCRIPT, type Target } from "../targets.js";
import type { Statement } from "../tree.js";
import { type Computed, checked } from "./checks.js";
import { keyOf, type PlanMemory } from "./memory.js";
import type { Buffer, Term } from "./terms.js";
import { unfold } from "./unfold.js";
import { isPivoting, workOf } from "./work.js";

type TermGrid = Grid<Term>;

/** Code of more terms than this no longer fits the processor's caches, so from then on loops are nearly always faster. */
const CACHED_TERMS = 12_000;
const FEW_TERMS = 64;
/**
 * Bounds the time and memory that compiling takes. An unfolding costs its terms, even if it is given up, and a share of
 * the dense arithmetic that it goes through. Once this is spent, every further step is a call.
 */
const MOST_EFFORT = 60_000;
const WORK_PER_TERM = 32;

export class UnfoldOrCall {
  private readonly trees = new Map<string, Statement[]>();
  private readonly computed = new Map<string, Computed>();
  private unfolded = 0;
  private effort = 0;

  constructor(
    private readonly memory: PlanMemory,
    private readonly target: Target,
  ) {}

  /** In a branch, a refusal must wait until the branch is known to be taken. */
  compute(routine: Routine, operands: TermGrid[], parameters: StepParameters, isInBranch: boolean): Computed {
    const key = [
      routineName(routine),
      ...Object.values(parameters),
      ...operands.map(({ values }) => keyOf(values)),
    ].join(" ");
    const verdict = isInBranch && canRefuse(routine.operation) ? { size: 1 } : undefined;
    const computed =
      this.computed.get(key) ??
      this.unfold(routine, operands, parameters, verdict) ??
      this.call(routine, operands, parameters, verdict);
    this.computed.set(key, computed);
    return computed;
  }

  /** A product reads an operand that lies in memory transposed as it lies. */
  private asStored(routine: Routine, operands: TermGrid[]): [Routine, TermGrid[]] {
    const [a, b] = operands;
    const liesTransposed = (matrix: TermGrid): boolean =>
      !this.memory.found(matrix.values) && !!this.memory.found(transposed(matrix).values);
    if (routine.operation !== "multiply") return [routine, operands];
    if (liesTransposed(b)) return [{ ...routine, operation: "multiplyABt" }, [a, transposed(b)]];
    return liesTransposed(a) ? [{ ...routine, operation: "multiplyAtB" }, [transposed(a), b]] : [routine, [a, b]];
  }

  private call(wanted: Routine, given: TermGrid[], parameters: StepParameters, verdict?: Buffer): Computed {
    const [routine, operands] = this.asStored(wanted, given);
    const out = { size: lengthsOf(routine)[0] };
    const buffers = [out, ...operands.map(({ values }) => this.memory.store(values))];
    this.memory.act({ kind: "call", routine, parameters: Object.values(parameters), buffers, verdict });
    return {
      out: range(out.size).map((index) => this.memory.entry(out, index)),
      stands: verdict && this.memory.entry(verdict, 0),
    };
  }

  /** How many terms are worth as much as a call, which must first have its operands put in memory. */
  private allowance(routine: Routine, operands: TermGrid[], isDense: boolean): number {
    const unstored = this.asStored(routine, operands)[1].filter(({ values }) => !this.memory.found(values));
    const copying = unstored.reduce((total, { values }) => total + values.length, 0);
    if (this.unfolded > CACHED_TERMS) return copying + FEW_TERMS;
    const { unfolded, sparseShare } = this.target.fusion;
    return copying + unfolded + (isDense ? 0 : 2 * sparseShare * workOf(routine));
  }

  private unfold(
    routine: Routine,
    operands: TermGrid[],
    parameters: StepParameters,
    verdict?: Buffer,
  ): Computed | undefined {
    if (decomposes(routine.operation)) return undefined;
    if (this.effort > MOST_EFFORT && operands.some(({ values }) => values.length > 1)) return undefined;
    const [{ terms }, { precision }] = [this.memory, routine];
    const arrays = operands.map((operand) => operand.values);
    const [a] = arrays;
    const isDense = operands.every((operand) => operand.values.every(({ kind }) => kind !== "constant"));
    const most = this.allowance(routine, operands, isDense);
    const pivots = isPivoting(routine) && a.length > 1;
    if (isDense && (pivots || 2 * workOf(routine) > most)) return undefined;

    const onEntries = { ...JAVASCRIPT, hasMultiplyAdd: this.target.hasMultiplyAdd };
    const tree = this.trees.get(routineName(routine)) ?? attemptsAt(routine, onEntries, "", true).slice(-1)[0].tree;
    this.trees.set(routineName(routine), tree);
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
    return result.tests.length > 0
      ? checked(this.memory, this.target, { routine, operands, verdict }, result.out, result.tests)
      : { out: result.out };
  }
}
