/** Checks what the user wrote, runs its `compute` once on stand-ins, and keeps the steps that it took. */
import { describe, fieldOf } from "./describe.js";
import { type Graph, operandsOf, StepList, withoutUnneeded } from "./graph.js";
import { type Input, isInput, type Rows, type ScalarInput } from "./inputs.js";
import type { Matrix } from "./matrix.js";
import { countingConstants, foreignError, type Recording } from "./recording.js";
import { Tally } from "./sizes.js";
import { asMatrix, StandIn } from "./stand-in.js";

export type NamedInputs = Record<string, Input>;
export type NamedOutputs = Record<string, Matrix | number>;

type Typed = Float64Array | Float32Array;

export interface Formula<I extends NamedInputs = NamedInputs, O extends NamedOutputs = Record<string, Matrix>> {
  readonly name: string;
  readonly inputs: I;
  /** Runs once, on stand-ins, and gives the outputs by name. Another formula may call it with its own matrices. */
  compute(inputs: { [K in keyof I]: I[K] extends Input<infer R, infer C> ? Matrix<R, C> : never }): O;
  /** One set of realistic inputs, each row-major, to race libraries on. `random()` is in [0, 1), and `index` counts the sets. */
  draw?(random: () => number, index: number): { [K in keyof I]: ArrayLike<number> | Rows<number> | number };
  /** The code that you have now, to race. It is called as the compiled formula is, and gives `null` only to refuse. */
  baseline?(out: Record<string, Typed>, inputs: { [K in keyof I]: I[K] extends ScalarInput ? number : Typed }): unknown;
}

/** In the global registry, since a command and the file that it reads may each have their own copy of matmark. */
const GRAPH = Symbol.for("matmark.formula.1");

export function graphOf(made: unknown, what: string): Graph {
  const graph = fieldOf(made, GRAPH) as Graph | undefined;
  if (graph === undefined) throw new TypeError(`${what} must be the result of formula({ … }), not ${describe(made)}`);
  return graph;
}

const isRecord = (value: unknown): value is object => Object.prototype.toString.call(value) === "[object Object]";

function checkDefinition(definition: Formula<NamedInputs, NamedOutputs>): void {
  const fault = (field: string, wanted: string, given: unknown): TypeError =>
    new TypeError(`formula: ${field} must be ${wanted}, not ${describe(given)}`);
  if (!isRecord(definition)) throw fault("its argument", "{ name, inputs, compute }", definition);
  const { name, inputs, compute, draw, baseline } = definition;
  if (typeof name !== "string") throw fault("name", "a string", name);
  if (name.trim() === "") throw new TypeError("formula: name must not be empty");
  if (!isRecord(inputs) || isInput(inputs)) throw fault("inputs", "named, as in { x: general(4, 1) }", inputs);
  for (const [key, input] of Object.entries(inputs)) {
    if (!isInput(input)) throw fault(`input ${JSON.stringify(key)}`, "a kind of input, such as general(4, 1)", input);
  }
  if (typeof compute !== "function") throw fault("compute", "a function", compute);
  if (draw !== undefined && typeof draw !== "function") throw fault("draw", "a function", draw);
  if (baseline !== undefined && typeof baseline !== "function") throw fault("baseline", "a function", baseline);
}

function outputsIn(returned: unknown, recording: Recording): [string, StandIn][] {
  const outputs = isRecord(returned) ? Object.entries(returned) : [];
  if (outputs.length === 0) {
    const given = returned instanceof StandIn ? "a bare matrix" : isRecord(returned) ? "{}" : describe(returned);
    throw new TypeError(`formula: compute must return an object of named matrices, such as { x }, not ${given}`);
  }
  return outputs.map(([name, given]) => {
    const where = `formula: compute's output ${JSON.stringify(name)}`;
    const output = asMatrix(`${where} must be`, given);
    if (output.recording && output.recording !== recording) throw foreignError(where, output.recording);
    recording.tally.add(output);
    return [name, output];
  });
}

/** All that the outputs are made from, oldest first. */
function neededBy(outputs: [string, StandIn][], tally: Tally): StandIn[] {
  const needed = new Set(outputs.map(([, output]) => output));
  for (const matrix of needed) {
    if (matrix.recording === undefined) tally.add(matrix);
    for (const operand of operandsOf(matrix.origin)) needed.add(operand);
  }
  return [...needed].sort((a, b) => a.age - b.age);
}

function record(definition: Formula<NamedInputs, NamedOutputs>): Graph {
  const { name } = definition;
  const inputs = Object.entries(definition.inputs).map(([key, input]) => ({ ...input, name: key }));
  const recording: Recording = { name, tally: new Tally(), isOpen: true };
  const standIns = inputs.map((each, input) => [each.name, new StandIn(each, { from: "input", input }, recording)]);
  const returned = countingConstants(() => definition.compute(Object.fromEntries(standIns)));
  const outputs = outputsIn(returned, recording);
  recording.isOpen = false;

  const list = new StepList(inputs);
  const numbers = new Map<StandIn, number>();
  const numberOf = (matrix: StandIn): number => {
    const { origin } = matrix;
    const number =
      numbers.get(matrix) ??
      list.add(matrix, origin.from === "step" ? { ...origin, operands: origin.operands.map(numberOf) } : origin);
    numbers.set(matrix, number);
    return number;
  };
  // In this order each operand has its number already, so a long chain needs no deep recursion.
  for (const matrix of neededBy(outputs, recording.tally)) numberOf(matrix);
  return withoutUnneeded({
    name,
    inputs,
    steps: list.steps,
    outputs: outputs.map(([key, output]) => ({
      name: key,
      rows: output.rows,
      cols: output.cols,
      step: numberOf(output),
    })),
  });
}

/** A matrix step, written once, for `compile` and `compileBatch`. A mistake in it throws here. */
export function formula<I extends NamedInputs, O extends NamedOutputs>(definition: Formula<I, O>): Formula<I, O> {
  checkDefinition(definition);
  const made = { ...definition, [GRAPH]: record(definition) };
  return Object.freeze(made);
}
