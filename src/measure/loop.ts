/** Compiles a program, for one backend, into the loop that gets timed. */
import type { Backend, Precision } from "../backends/backend.js";
import type { Numbers, Pool } from "../benchmarks/pool.js";
import type { Program, Size, Step } from "../benchmarks/program.js";
import { CaseFault, calling, thrownBy } from "./fault.js";

/** What the timed loop is called in the engine's traces. */
export const LOOP_NAME = "matmarkLoop";

const callName = ({ primitive, args }: Step): string => `${primitive}(${args.join(", ")})`;

export function functionsFor(backend: Backend, { steps }: Program, precision: Precision): unknown[] {
  if (!backend.precisions.includes(precision)) {
    throw new CaseFault("unsupported", `offers ${backend.precisions.join(" and ")} only`);
  }
  return steps.map((step) => {
    const { primitive, args } = step;
    const factory = backend[primitive];
    if (factory === undefined) throw new CaseFault("unsupported", `has no ${primitive}`);
    const call = callName(step);
    const made: unknown = calling(`the factory ${call}`, () => Reflect.apply(factory, backend, [...args, precision]));
    if (made === undefined || made === null) throw new CaseFault("unsupported", `has no ${call}`);
    if (typeof made !== "function")
      throw new CaseFault("failed", `${call} is a factory: it must return the function to time, or undefined`);
    return made;
  });
}

/**
 * Each step has a call site of its own, and each case a source text of its own: engines share what they learn
 * between functions of the same text. No result is dead code: it is either in `out` or stored. A store costs a
 * tenth of a 4×4 product, so a function that returns `out` pays only for a comparison.
 */
function sourceOf({ inputs, steps, outputs }: Program, frees: boolean, serial: number): string {
  const lines = <T>(items: T[], line: (item: T, at: number) => string): string => items.map(line).join("\n");
  const placeOf = (id: number): number => outputs.findIndex(({ index }) => index === id);
  const call = ({ operands, result: { index: id } }: Step, at: number): string => `
    const m${id} = f${id}(out${id}, ${operands.map((slot) => `m${slot}`)});
    if (m${id} !== out${id}) {
      if (m${id} === null) return ${at};
      ${placeOf(id) < 0 ? "" : `results[${placeOf(id)}] = m${id};`}
    }`;
  // An output is freed one call late, so that the last one is there to be checked.
  const release = ({ result: { index: id } }: Step): string => {
    const held = placeOf(id) < 0 ? `m${id}` : `last${id}`;
    return `if (${held} !== out${id}) backend.free(${held});`;
  };
  return `"use strict"; // case ${serial}
    ${lines(inputs, ({ index }) => `const in${index} = pools[${index}];`)}
    ${lines(steps, ({ result: { index } }, at) => `const f${index} = functions[${at}], out${index} = outs[${at}];`)}
    return function ${LOOP_NAME}(passes, from, to) {
      ${lines(outputs, ({ index }, at) => `let last${index} = results[${at}];`)}
      for (let pass = 0; pass < passes; pass++) {
        for (let i = from; i < to; i++) {
          ${lines(inputs, ({ index }) => `const m${index} = in${index}[i];`)}
          ${lines(steps, call)}
          ${frees ? lines(steps, release) : ""}
          ${lines(outputs, ({ index }) => `last${index} = m${index};`)}
        }
      }
      ${lines(outputs, ({ index }, at) => `results[${at}] = last${index};`)}
      return -1;
    };`;
}

/** No answer is this, so a backend that leaves `out` alone, or adds to it, is found out. */
export const FILLER = 12_345;

let serial = 0;

/** A backend's matrices for a pool, and the loop over them. A batch backend holds several inputs in each group. */
export class Loop {
  readonly batch: number;
  readonly groups: number;
  /** What the factories gave, one for each step. */
  readonly functions: unknown[];
  /** Runs groups `from` to `to`, `passes` times. Gives -1, or the number of the step that refused its input. */
  readonly run: (passes: number, from: number, to: number) => number;
  /**
   * `run` behind a proxy, which no engine inlines. A process's first loop would otherwise be compiled into its
   * caller, and differently, so that a case would read otherwise alone than after other cases.
   */
  private readonly runApart: Loop["run"];
  private readonly pools: unknown[][];
  private readonly outs: unknown[];
  private readonly results: unknown[];

  constructor(
    private readonly backend: Backend,
    readonly program: Program,
    readonly precision: Precision,
    private readonly pool: Pick<Pool, "size" | "input">,
  ) {
    this.functions = functionsFor(backend, program, precision);
    this.batch = backend.batch ?? 1;
    this.groups = Math.ceil(pool.size / this.batch);
    const make = (values: number[], { rows, cols }: Size): unknown =>
      calling("matrix()", () => backend.matrix(values, rows, cols, precision));
    this.pools = program.inputs.map((slot) =>
      Array.from({ length: this.groups }, (_, group) => {
        // If nearly all the matrices it had seen were kept, V8 would take the library's results for long-lived too,
        // and allocate them where they are several times as slow to collect.
        if (group % 2 === 0) this.release(make(this.given(slot.index, group), slot));
        return make(this.given(slot.index, group), slot);
      }),
    );
    this.outs = program.steps.map(({ result }) =>
      make(Array(this.batch * result.rows * result.cols).fill(FILLER), result),
    );
    this.results = program.outputs.map(({ index }) => this.outs[index - program.inputs.length]);
    this.run = this.compile(backend, this.functions);
    this.runApart = new Proxy(this.run, {});
  }

  private compile(backend: Pick<Backend, "free">, functions: unknown[]): Loop["run"] {
    const source = sourceOf(this.program, this.backend.free !== undefined, serial++);
    const make = new Function("backend", "functions", "pools", "outs", "results", source);
    return make(backend, functions, this.pools, this.outs, this.results);
  }

  /** The timed loop keeps no note of where it is. So the groups are run again in one that does. */
  private culprit(error: unknown, from: number, to: number): string {
    const members = [...this.program.steps.map(callName), ...(this.backend.free ? ["free()"] : [])];
    let latest = 0;
    const noting =
      (member: unknown, at: number) =>
      (...args: unknown[]): unknown => {
        latest = at;
        return Reflect.apply(Object(member), this.backend, args);
      };
    try {
      const free = noting(this.backend.free, this.functions.length);
      if (members.length > 1) this.compile({ free }, this.functions.map(noting))(1, from, to);
    } catch (again) {
      if (String(again) === String(error)) return members[latest];
    }
    return [...new Set(members)].join(" or ");
  }

  runOrRefuse(passes: number, from: number, to: number): void {
    let refused: number;
    try {
      refused = this.runApart(passes, from, to);
    } catch (error) {
      throw thrownBy(this.culprit(error, from, to), error);
    }
    if (refused >= 0) {
      throw new CaseFault("wrong", `${this.program.steps[refused].primitive} returned null for a valid input`);
    }
  }

  /** The place in the pool of a group's `at`-th input. The last group starts over at the first input. */
  member(group: number, at: number): number {
    return (group * this.batch + at) % this.pool.size;
  }

  given(slot: number, group: number): number[] {
    const values: number[] = [];
    for (let at = 0; at < this.batch; at++) {
      const own = this.pool.input(this.member(group, at), slot);
      for (let i = 0; i < own.length; i++) values.push(own[i]);
    }
    return values;
  }

  /** What an input holds now. */
  held(slot: number, group: number): Numbers {
    return this.read(this.pools[slot][group], this.program.inputs[slot]);
  }

  /** Whether an input still reads as it was given. */
  isIntact(slot: number, group: number): boolean {
    const held = this.held(slot, group);
    for (let at = 0, next = 0; at < this.batch; at++) {
      const own = this.pool.input(this.member(group, at), slot);
      for (let i = 0; i < own.length; i++) if (held[next++] !== own[i]) return false;
    }
    return true;
  }

  /** An output of the latest call. */
  output(at: number): Numbers {
    if (this.results[at] === undefined) throw new CaseFault("wrong", "returned nothing; return out, or the new matrix");
    if (this.results[at] instanceof Promise)
      throw new CaseFault("wrong", "returned a promise; a timed call must not be async");
    return this.read(this.results[at], this.program.outputs[at]);
  }

  free(): void {
    for (const matrix of new Set([...this.pools.flat(), ...this.outs, ...this.results])) {
      this.release(matrix);
    }
  }

  private release(matrix: unknown): void {
    calling("free()", () => this.backend.free?.(matrix));
  }

  private read(matrix: unknown, { rows, cols }: Size): Numbers {
    const given = calling("values()", () => this.backend.values(matrix, rows, cols) ?? []);
    const wanted = this.batch * rows * cols;
    if ((given instanceof Float64Array || given instanceof Float32Array) && given.length === wanted) return given;
    const values = Array.from(given);
    if (values.length !== wanted || values.some((value) => typeof value !== "number")) {
      throw new CaseFault(
        "wrong",
        `values() must give a flat list of ${wanted} numbers for ${rows}×${cols}, but gave ${values.length} of type ${typeof values[0]}`,
      );
    }
    return values;
  }
}
