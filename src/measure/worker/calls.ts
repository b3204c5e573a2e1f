/** A formula as calls to one backend's functions, on whole matrices. */
import type { Backend, Factory, Precision } from "../../backends/backend.js";
import { TRAITS } from "../../compiler/routines.js";
import { dimsOf, type ShapeRule, shaped, sizesAt } from "../../language/shapes.js";
import type { Size } from "../../language/sizes.js";
import type { NumberGrid } from "../../reference/matrix.js";
import { CaseFault, calling } from "./fault.js";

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
  /** A call with none is a test. */
  results: Held[];
  /** It is made only if these tests hold. */
  guards?: BackendCall[];
}

/** What a factory gives for these arguments. Throws if the backend does not support them. */
export function functionFrom(backend: Backend, factory: Factory, name: string, args: unknown[]): CallableFunction {
  const member = backend[factory];
  if (typeof member !== "function") throw new CaseFault("unsupported", `has no ${factory}`);
  const made: unknown = calling(`the factory ${name}`, () => Reflect.apply(member, backend, args));
  if (made === undefined || made === null) throw new CaseFault("unsupported", `has no ${name}`);
  if (typeof made !== "function") {
    throw new CaseFault("failed", `${name} is a factory: it must return the function to time, or undefined`);
  }
  return made;
}

/** What `action` gives, or the fault if the backend does not support it. */
export function ifSupported<T>(action: () => T): T | CaseFault {
  try {
    return action();
  } catch (error) {
    if (error instanceof CaseFault && error.status === "unsupported") return error;
    throw error;
  }
}

export class CallList {
  readonly calls: BackendCall[] = [];
  readonly constants: { slot: Held; values: number[] }[] = [];
  /** Such as "invertSpd from invert". */
  readonly composed: string[] = [];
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
    const run = functionFrom(this.backend, factory, name, [...dims, ...parameters, this.precision]);
    return (operands) => {
      const results = sizesAt(shapes, "results", dims).map((size) => this.result(size));
      this.calls.push({ factory, name, run, operands, results, guards: this.guards });
      return results;
    };
  }

  call(factory: StepFactory, operands: Held[], parameters?: number[]): Held[] {
    return this.prepare(factory, operands, parameters)(operands);
  }

  /** The backend's own function, or else the first of `others` that it has the parts for. */
  firstOf(primitive: string, own: () => Held[], others: (() => Held[])[]): Held[] {
    const direct = ifSupported(own);
    if (!(direct instanceof CaseFault)) return direct;
    const [calls, constants, composed] = [this.calls.length, this.constants.length, this.composed.length];
    for (const other of others) {
      const result = ifSupported(other);
      const parts = new Set(this.calls.slice(calls).map(({ factory }) => factory));
      this.composed.length = composed;
      if (!(result instanceof CaseFault)) {
        this.composed.push(`${primitive} from ${[...parts].join(", ").replace(/, (?=\w+$)/, " and ")}`);
        return result;
      }
      this.calls.length = calls;
      this.constants.length = constants;
    }
    throw direct;
  }
}
