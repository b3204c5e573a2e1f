/** A formula as plain data, which is all that its compiler sees of it. */
import type { Arithmetic, Grid } from "./algebra.js";
import { arranged, isSpread, isSymmetricArrangement, type Picked, resolved } from "./arrangement.js";
import { type Input, isMirrored } from "./inputs.js";
import {
  type Definition,
  type Factor,
  type ParameterName,
  PRIMITIVES,
  type Primitive,
  type StepParameters,
  type Structure,
} from "./primitives.js";
import { FORMATS } from "./simd.js";
import type { Size } from "./sizes.js";

/**
 * Where a matrix comes from. `Operand` is how a step refers to an earlier one. A primitive with several
 * results has a step for each, and `result` says which. The harness marks an `assumeSymmetric` as one that `mirrors` if
 * its operand is not symmetric already. All building and picking is `arrange`, which has a pick for each of its entries.
 * The constant that `isEpsilon` is f64's rounding error until `inPrecision` is applied.
 */
export type Origin<Operand> =
  | { from: "input"; input: number }
  | { from: "constant"; entries: number[]; isEpsilon?: boolean }
  | ({
      from: "step";
      primitive: Primitive | "arrange";
      operands: Operand[];
      result?: number;
      mirrors?: boolean;
      picks?: Picked[];
    } & NamedNumbers);

type NamedNumbers = Partial<Record<ParameterName, number>>;

/** One matrix of a formula. It is `symmetric` if it is so by construction. */
export type Step = Size & Origin<number> & { symmetric: boolean };

/** Whether a library has nothing to do for this step. */
export const isIdle = (step: Step): boolean =>
  step.from === "step" && step.primitive === "assumeSymmetric" && !step.mirrors;

export const operandsOf = <Operand>(origin: Origin<Operand>): Operand[] =>
  origin.from === "step" ? origin.operands : [];

/** None for an input, a constant or an arrangement. */
export const definitionOf = (origin: Origin<unknown>): Definition | undefined =>
  origin.from === "step" && origin.primitive !== "arrange" ? PRIMITIVES[origin.primitive] : undefined;

export function parametersOf(step: Origin<unknown> & { from: "step" }): StepParameters {
  const parameters = definitionOf(step)?.parameters ?? [];
  return Object.fromEntries(parameters.map((name) => [name, step[name] ?? Number.NaN]));
}

/** A step's result in any arithmetic, or nothing where it refuses. */
export function meaningOf<T>(
  on: Arithmetic<T>,
  step: Size & Origin<unknown> & { from: "step" },
  operands: Grid<T>[],
  /** Keeps several results for the steps that share them. */
  known?: Map<string, Grid<T>[]>,
): Grid<T> | undefined {
  if (step.primitive === "arrange") return arranged(step, operands);
  const key =
    step.result === undefined ? "" : `${step.primitive} ${step.operands} ${Object.values(parametersOf(step))}`;
  const result = known?.get(key) ?? PRIMITIVES[step.primitive].meaning(on, operands, parametersOf(step));
  if (Array.isArray(result)) known?.set(key, result);
  return Array.isArray(result) ? result[step.result ?? 0] : result;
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

export function inPrecision(graph: Graph, precision: keyof typeof FORMATS): Graph {
  const entries = [2 ** (1 - FORMATS[precision].digits)];
  return { ...graph, steps: graph.steps.map((step) => ("isEpsilon" in step ? { ...step, entries } : step)) };
}

/** Picking from what was built can leave a step that nothing needs. */
export function withoutUnneeded(graph: Graph): Graph {
  const needed = new Set(graph.outputs.map(({ step }) => step));
  for (const number of needed) for (const operand of operandsOf(graph.steps[number])) needed.add(operand);
  const numbers = new Map([...needed].sort((x, y) => x - y).map((number, at) => [number, at]));
  const renumbered = (number: number): number => numbers.get(number) ?? number;
  return {
    ...graph,
    steps: graph.steps
      .filter((_, number) => needed.has(number))
      .map((step) => (step.from === "step" ? { ...step, operands: step.operands.map(renumbered) } : step)),
    outputs: graph.outputs.map((output) => ({ ...output, step: renumbered(output.step) })),
  };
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
  add(size: Size, given: Origin<number>): number {
    const direct = given.from === "step" && given.picks ? resolved(size, given, this.steps) : {};
    if (typeof direct === "number") return direct;
    const origin = { ...given, ...direct };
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
    const operands = operandsOf(origin);
    if (origin.from === "step" && origin.primitive === "multiplyElements") {
      // A scalar that was spread over a matrix's shape only makes a multiple of that matrix.
      const spread = operands.findIndex((operand) => isSpread(this.steps[operand]));
      if (spread >= 0) return this.structures[operands[1 - spread]].factors;
    }
    return definitionOf(origin)?.factors?.(operands.map((operand) => this.structures[operand]));
  }

  private isSymmetric(step: Size & Origin<number>): boolean {
    if (step.from === "constant") return isSymmetricPattern(step, step.entries);
    if (step.from === "input") {
      const input = this.inputs[step.input];
      return isMirrored(input) || isSymmetricPattern(step, input.entries);
    }
    if (step.primitive === "arrange") return isSymmetricArrangement(step, this.steps, this.inputs);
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
