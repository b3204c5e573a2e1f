/** A formula as plain data, which is all that its compiler sees of it. */
import { type Input, isMirrored } from "./inputs.js";
import {
  type Factor,
  type ParameterName,
  PRIMITIVES,
  type Primitive,
  type StepParameters,
  type Structure,
} from "./primitives.js";
import type { Size } from "./sizes.js";

/**
 * Where a matrix comes from. `Operand` is how a step refers to an earlier one. A primitive with several
 * results has a step for each, and `result` says which. The harness marks an `assumeSymmetric` as one that `mirrors` if
 * its operand is not symmetric already.
 */
export type Origin<Operand> =
  | { from: "input"; input: number }
  | { from: "constant"; entries: number[] }
  | ({ from: "step"; primitive: Primitive; operands: Operand[]; result?: number; mirrors?: boolean } & NamedNumbers);

type NamedNumbers = Partial<Record<ParameterName, number>>;

/** One matrix of a formula. It is `symmetric` if it is so by construction. */
export type Step = Size & Origin<number> & { symmetric: boolean };

/** Whether a library has nothing to do for this step. */
export const isIdle = (step: Step): boolean =>
  step.from === "step" && step.primitive === "assumeSymmetric" && !step.mirrors;

export function parametersOf(step: Step & { from: "step" }): StepParameters {
  const { parameters = [] } = PRIMITIVES[step.primitive];
  return Object.fromEntries(parameters.map((name) => [name, step[name] ?? Number.NaN]));
}

export interface Named extends Size {
  name: string;
}

export interface Graph {
  name: string;
  inputs: (Named & Input)[];
  /** Each comes after its operands, is needed by an output, and is there once. */
  steps: Step[];
  outputs: (Named & { step: number })[];
}

/** A product's factors are forgotten beyond this many, since repeated squaring doubles them. */
const MOST_FACTORS = 256;

const isSymmetricPattern = ({ rows }: Size, entries: Input["entries"]): boolean =>
  entries.every(
    (entry, at) =>
      at % (rows + 1) === 0 || (entry !== null && entry === entries[(at % rows) * rows + Math.floor(at / rows)]),
  );

/** Collects steps, sharing those that are the same, and works out which are symmetric. */
export class StepList {
  readonly steps: Step[] = [];
  private readonly structures: Structure[] = [];
  private readonly numbers = new Map<string, number>();

  constructor(private readonly inputs: Input[]) {}

  /** Gives the step's number. */
  add(size: Size, origin: Origin<number>): number {
    const step = { rows: size.rows, cols: size.cols, ...origin };
    const key = JSON.stringify(step);
    const number = this.numbers.get(key) ?? this.steps.length;
    if (number < this.steps.length) return number;

    const product = this.factorsOf(origin);
    const isPalindrome = product !== undefined && String(product) === String(this.transposed(product));
    const symmetric = size.rows === size.cols && (size.rows === 1 || isPalindrome || this.isSymmetric(step));
    // A symmetric result soon stands for itself, so that a filter's covariance gathers no factors over its steps.
    const most = isPalindrome ? 8 : symmetric ? 0 : MOST_FACTORS;
    const factors: Factor[] = product && product.length <= most ? product : [[number, false]];
    this.numbers.set(key, number);
    this.steps.push({ ...step, symmetric });
    this.structures.push({ symmetric, factors, transposedFactors: this.transposed(factors) });
    return number;
  }

  private transposed(factors: Factor[]): Factor[] {
    return factors.map(([step, transposed]): Factor => [step, !transposed && !this.steps[step].symmetric]).reverse();
  }

  private factorsOf(origin: Origin<number>): Factor[] | undefined {
    if (origin.from !== "step") return undefined;
    return PRIMITIVES[origin.primitive].factors?.(origin.operands.map((operand) => this.structures[operand]));
  }

  private isSymmetric(step: Size & Origin<number>): boolean {
    if (step.from === "constant") return isSymmetricPattern(step, step.entries);
    if (step.from === "input") {
      const input = this.inputs[step.input];
      return isMirrored(input) || isSymmetricPattern(step, input.entries);
    }
    const [a, b = a] = step.operands;
    const mirrored = this.isTranspose(a, b) || this.isTranspose(b, a);
    const structures = step.operands.map((operand) => this.structures[operand]);
    return PRIMITIVES[step.primitive].symmetric?.(structures, mirrored) ?? false;
  }

  private isTranspose(number: number, of: number): boolean {
    const step = this.steps[number];
    return step.from === "step" && step.primitive === "transpose" && step.operands[0] === of;
  }
}
