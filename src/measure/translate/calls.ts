/** A formula as calls to one backend's functions, on whole matrices. */
import type { Backend, Factory, Precision } from "../../backends/backend.js";
import { TRAITS } from "../../compiler/routines.js";
import { dimsOf, type ShapeRule, shaped, sizesAt } from "../../language/shapes.js";
import type { Size } from "../../language/sizes.js";
import { joined } from "../../lists.js";
import type { NumberGrid } from "../../reference/matrix.js";
import { CaseFault, calling } from "../fault.js";

export type StepFactory = Exclude<Factory, "fuse">;

export const FACTORIES: Record<StepFactory, { shapes: ShapeRule }> = {
  ...TRAITS,
  dot: { shapes: shaped("i×1 i×1 → 1×1") },
  transformPoints: { shapes: shaped("i×4 4×4 → i×4") },
};

/** A matrix that the loop holds. The formula's inputs have the first ids. */
export interface Held extends Size {
  id: number;
  /** For a result of scalar work: the entries that never change. */
  known?: (number | undefined)[];
}

export interface BackendCall {
  factory: Factory | "scalars";
  /** Such as "multiply(4, 4, 4)". */
  name: string;
  /** What the factory gave. */
  run: CallableFunction;
  operands: Held[];
  /** The numbers that the factory took after the sizes. */
  parameters?: number[];
  /** A call with none is a test. */
  results: Held[];
  /** It is made only if these tests hold. */
  guards?: BackendCall[];
}

/** What a factory gives for these arguments, or else the name of what the backend lacks. */
export function functionFrom(
  backend: Backend,
  factory: Factory,
  name: string,
  args: unknown[],
): CallableFunction | string {
  const member = backend[factory];
  if (typeof member !== "function") return factory;
  const made: unknown = calling(`the factory ${name}`, () => Reflect.apply(member, backend, args));
  if (made === undefined || made === null) return name;
  if (typeof made !== "function") {
    throw new CaseFault("failed", `${name} is a factory: it must return the function to time, or undefined`);
  }
  return made;
}

/** Stands in a list that is never run, since its backend lacks something. */
const LACKING = (): null => null;

export class CallList {
  readonly calls: BackendCall[] = [];
  readonly constants: { slot: Held; values: number[] }[] = [];
  /** Such as "invertSpd from invert". */
  readonly composed: string[] = [];
  /** What the backend would need to make these calls. The list goes on without, so as to find all of it. */
  readonly lacks: string[] = [];
  /** Those that are symmetric to the last bit. */
  readonly symmetric = new Set<Held>();
  /** Those of the calls that are made from now on. */
  guards: BackendCall[] = [];
  private ids: number;

  constructor(
    readonly backend: Backend,
    readonly precision: Precision,
    inputs: number,
  ) {
    this.ids = inputs;
  }

  constant({ rows, cols, values }: NumberGrid): Held {
    const slot = { rows, cols, id: this.ids++ };
    this.constants.push({ slot, values: this.precision === "f32" ? values.map(Math.fround) : values });
    return slot;
  }

  result({ rows, cols }: Size, known?: Held["known"]): Held {
    return { rows, cols, id: this.ids++, known };
  }

  /**
   * Asks for a factory's function now, and gives what will call it once the operands are there. A factory takes the sizes
   * that its shapes leave open, and then its parameters.
   */
  prepare(factory: StepFactory, sizes: Size[], parameters: number[] = []): (operands: Held[]) => Held[] {
    const { shapes } = FACTORIES[factory];
    const dims = dimsOf(shapes, sizes);
    const name = `${factory}(${[...dims, ...parameters].join(", ")})`;
    const made = functionFrom(this.backend, factory, name, [...dims, ...parameters, this.precision]);
    if (typeof made === "string") this.lacks.push(made);
    const run = typeof made === "string" ? LACKING : made;
    return (operands) => {
      const results = sizesAt(shapes, "results", dims).map((size) => this.result(size));
      this.calls.push({ factory, name, run, operands, parameters, results, guards: this.guards });
      return results;
    };
  }

  call(factory: StepFactory, operands: Held[], parameters?: number[]): Held[] {
    return this.prepare(factory, operands, parameters)(operands);
  }

  /** What `action` gives, and what the backend lacks for it. If that is anything, the list stays as it was. */
  attempt<T>(action: () => T): [result: T, lacks: string[]] {
    const lists = [this.calls, this.constants, this.composed];
    const [lengths, before] = [lists.map(({ length }) => length), this.lacks.length];
    const result = action();
    const lacks = this.lacks.splice(before);
    if (lacks.length > 0) for (const [at, list] of lists.entries()) list.length = lengths[at];
    return [result, lacks];
  }

  /** The backend's own function, or else the first of `others` that it has the parts for. */
  firstOf(primitive: string, own: () => Held[], others: (() => Held[])[]): Held[] {
    const [direct, lacks] = this.attempt(own);
    if (lacks.length === 0) return direct;
    const [calls, composed] = [this.calls.length, this.composed.length];
    for (const other of others) {
      const [result, missing] = this.attempt(other);
      if (missing.length > 0) continue;
      const parts = new Set(this.calls.slice(calls).map(({ factory }) => factory));
      this.composed.length = composed;
      this.composed.push(`${primitive} from ${joined([...parts])}`);
      return result;
    }
    return own();
  }
}
