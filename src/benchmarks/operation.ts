import type { Matrix } from "./matrix.js";
import type { Call, Slot } from "./program.js";
import type { Random } from "./random.js";

/** How far an answer may be from the exact one. */
export interface Allowance {
  /** The largest error accepted, in units of the precision's ε. */
  epsilons: number;
  /** For each output, what each entry's error is relative to. By default, the output's largest entry. */
  scales?: number[][];
}

export interface Operation {
  name: string;
  suite: string;
  /** Each is "rows x cols", such as "6x8". */
  shapes: string[];
  /** What it computes, for people. */
  formula: string;
  /** The `index`-th set of inputs in a case's pool. */
  draw(random: Random, rows: number, cols: number, index: number): Matrix[];
  compute(call: Call, inputs: Slot[]): Slot[];
  /** By default 16·n·ε, where n is the largest dimension. */
  allowance?(inputs: Matrix[], expected: Matrix[]): Allowance;
}
