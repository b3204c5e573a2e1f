/**
 * An operation is written once, as calls to a backend's primitives. Recording those calls gives a program, which
 * is plain data: the harness compiles it for any backend, and evaluates it in exact fractions for the reference.
 */
import type { Primitive } from "../backends/backend.js";
import * as exact from "./exact.js";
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
  exact(a: exact.Exact, b: exact.Exact, args: number[]): exact.Exact | null;
}

const entrywise = (compute: Meaning["exact"]): Meaning => ({
  args: (a) => [a.rows, a.cols],
  result: (a) => [a.rows, a.cols],
  exact: compute,
});
const inversion: Meaning = { ...entrywise(exact.invert), args: (a) => [a.rows] };

const MEANINGS: Record<Primitive, Meaning> = {
  multiply: { args: (a, b) => [a.rows, a.cols, b.cols], result: (a, b) => [a.rows, b.cols], exact: exact.multiply },
  similarity: {
    ...entrywise((a, b) => exact.multiply(exact.multiply(a, b), exact.transpose(a))),
    result: (a) => [a.rows, a.rows],
  },
  invert: inversion,
  invertSpd: inversion,
  add: entrywise(exact.add),
  subtract: entrywise(exact.subtract),
  transpose: { ...entrywise(exact.transpose), result: (a) => [a.cols, a.rows] },
  multiplyElements: entrywise(exact.multiplyElements),
  scaleByDiagonal: { ...inversion, exact: (a, d) => exact.multiplyElements(a, exact.multiply(d, exact.transpose(d))) },
  addScaled: {
    ...entrywise((a, b, [, , factor]) => exact.add(exact.scale(a, factor), b)),
    args: (a, _b, factor) => [a.rows, a.cols, factor],
  },
  transformPoints: { ...inversion, exact: (points, transform) => exact.multiply(points, exact.transpose(transform)) },
};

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

export function evaluateExactly({ steps, outputs }: Program, inputs: Matrix[]): exact.Exact[] {
  const slots = inputs.map(exact.exactOf);
  for (const {
    primitive,
    args,
    operands: [a, b = a],
  } of steps) {
    const result = MEANINGS[primitive].exact(slots[a], slots[b], args);
    if (result === null) throw new RangeError(`an input to ${primitive} is singular`);
    slots.push(result);
  }
  return outputs.map(({ index }) => slots[index]);
}
