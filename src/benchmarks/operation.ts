import type { Formula, NamedInputs } from "../language/formula.js";
import type { NumberGrid } from "../reference/matrix.js";

/** How far an answer may be from the right one. */
export interface Allowance {
  /** The largest error accepted, in units of the precision's ε. By default it is worked out from rounding noise. */
  epsilons?: number;
  /** For each output, what each entry's error is relative to. By default, the output's largest entry. */
  scales?: (number[] | undefined)[];
}

export interface Operation {
  name: string;
  suite: string;
  /** Each is "rows x cols", such as "6x8". */
  shapes: string[];
  /** Which other shapes it takes when they are asked for, up to the kernel's largest. */
  takes?: "any size" | "any square";
  /** What it computes, for people. */
  summary: string;
  /** The file that a user's formula came from. */
  file?: string;
  formula(rows: number, cols: number): Omit<Formula, "name">;
  allowance?(inputs: NumberGrid[], expected: NumberGrid[]): Allowance;
}

/** Gives `compute` and `baseline` the types of the formula's own inputs. */
export const typed = <I extends NamedInputs>(made: Omit<Formula<I>, "name">): Omit<Formula, "name"> => made;

/** For one sum or product of entries in [−1, 1]: 16·n·ε, where n is the most columns of an input. */
export function oneStepAllowance(inputs: NumberGrid[]): Allowance {
  return { epsilons: 16 * Math.max(...inputs.map(({ cols }) => cols)) };
}
