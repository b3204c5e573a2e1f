/**
 * An operation is written once, as calls to a backend's primitives. Recording those calls gives a program, which
 * is plain data: the harness compiles it for any backend, and evaluates it finer than f64 for the reference.
 */
import type { Primitive } from "../backends/backend.js";
import type { Arithmetic } from "./arithmetic.js";
import type { Matrix } from "./matrix.js";

export interface Size {
  rows: number;
  cols: number;
}

/** A matrix in a program: one of its inputs, or the result of a step. Inputs are numbered first. */
export interface Slot extends Size {
  index: number;
}

export interface Step {
  primitive: Primitive;
  /** The factory's arguments, less the precision. */
  args: number[];
  operands: number[];
  result: Slot;
}

export interface Program {
  inputs: Slot[];
  steps: Step[];
  outputs: Slot[];
}

export type Call = (primitive: Primitive, a: Slot, b?: Slot, factor?: number) => Slot;

interface Meaning {
  args(a: Size, b: Size, factor: number): number[];
  result(a: Size, b: Size): [rows: number, cols: number];
  compute<M>(on: Arithmetic<M>, a: M, b: M, args: number[]): M | null;
  /** Whether a library may choose its path by the entries, as pivoting does. */
  branches?: boolean;
}

const entrywise = (compute: Meaning["compute"]): Meaning => ({
  args: (a) => [a.rows, a.cols],
  result: (a) => [a.rows, a.cols],
  compute,
});
const byRows = (compute: Meaning["compute"]): Meaning => ({ ...entrywise(compute), args: (a) => [a.rows] });
const inversion: Meaning = { ...byRows((on, a) => on.invert(a)), branches: true };

const MEANINGS: Record<Primitive, Meaning> = {
  multiply: {
    args: (a, b) => [a.rows, a.cols, b.cols],
    result: (a, b) => [a.rows, b.cols],
    compute: (on, a, b) => on.multiply(a, b),
  },
  similarity: {
    ...entrywise((on, a, b) => on.multiply(on.multiply(a, b), on.transpose(a))),
    result: (a) => [a.rows, a.rows],
  },
  invert: inversion,
  invertSpd: inversion,
  add: entrywise((on, a, b) => on.add(a, b)),
  subtract: entrywise((on, a, b) => on.subtract(a, b)),
  transpose: { ...entrywise((on, a) => on.transpose(a)), result: (a) => [a.cols, a.rows] },
  multiplyElements: entrywise((on, a, b) => on.multiplyElements(a, b)),
  scaleByDiagonal: byRows((on, a, d) => on.multiplyElements(a, on.multiply(d, on.transpose(d)))),
  addScaled: {
    ...entrywise((on, a, b, [, , factor]) => on.add(on.scale(a, factor), b)),
    args: (a, _b, factor) => [a.rows, a.cols, factor],
  },
  transformPoints: byRows((on, points, transform) => on.multiply(points, on.transpose(transform))),
};

export function mayBranch({ steps }: Program): boolean {
  return steps.some(({ primitive }) => MEANINGS[primitive].branches);
}

export function record(sizes: Size[], compute: (call: Call, inputs: Slot[]) => Slot[]): Program {
  const inputs = sizes.map(({ rows, cols }, index) => ({ rows, cols, index }));
  const steps: Step[] = [];
  const call: Call = (primitive, a, b, factor = 1) => {
    const [rows, cols] = MEANINGS[primitive].result(a, b ?? a);
    const result = { rows, cols, index: inputs.length + steps.length };
    const args = MEANINGS[primitive].args(a, b ?? a, factor);
    steps.push({ primitive, args, operands: b ? [a.index, b.index] : [a.index], result });
    return result;
  };
  return { inputs, outputs: compute(call, inputs), steps };
}

export function evaluate<M>(on: Arithmetic<M>, { steps, outputs }: Program, inputs: Matrix[]): M[] {
  const slots = inputs.map(on.of);
  for (const {
    primitive,
    args,
    operands: [a, b = a],
  } of steps) {
    const result = MEANINGS[primitive].compute(on, slots[a], slots[b], args);
    if (result === null) throw new RangeError(`an input to ${primitive} is singular`);
    slots.push(result);
  }
  return outputs.map(({ index }) => slots[index]);
}
