/** A formula as calls to one backend's functions, on whole matrices. A primitive that it lacks is made of its parts. */
import type { Backend, Factory, Precision } from "../../backends/backend.js";
import type { Primitive } from "../../language/primitives.js";
import type { Size } from "../../language/sizes.js";
import type { NumberGrid } from "../../reference/matrix.js";
import { CaseFault, calling } from "./fault.js";

/** A matrix that the loop holds. The formula's inputs have the first ids. */
export interface Held extends Size {
  id: number;
}

export interface BackendCall {
  factory: Factory;
  /** Such as "multiply(4, 4, 4)". */
  name: string;
  /** What the factory gave. */
  run: unknown;
  operands: Held[];
  result: Held;
}

/** What a factory gives for these arguments. Throws if the backend does not support them. */
export function functionFrom(backend: Backend, factory: Factory, name: string, args: unknown[]): unknown {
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
  private ids: number;

  constructor(
    readonly backend: Backend,
    private readonly precision: Precision,
    inputs: number,
  ) {
    this.ids = inputs;
  }

  constant({ rows, cols, values }: NumberGrid): Held {
    const slot = { rows, cols, id: this.ids++ };
    this.constants.push({ slot, values: this.precision === "f32" ? values.map(Math.fround) : values });
    return slot;
  }

  /** Asks for a factory's function now, and gives what will call it once the operands are known. */
  prepare(factory: Factory, args: number[], { rows, cols }: Size): (...operands: Held[]) => Held {
    const name = `${factory}(${args.join(", ")})`;
    const run = functionFrom(this.backend, factory, name, [...args, this.precision]);
    return (...operands) => {
      const result = { rows, cols, id: this.ids++ };
      this.calls.push({ factory, name, run, operands, result });
      return result;
    };
  }

  /** The backend's own function, or else the first of `others` that it has the parts for. */
  firstOf(primitive: Primitive, own: () => Held, ...others: (() => Held)[]): Held {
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
