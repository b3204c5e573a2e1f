/** The loop that gets timed, for one backend and one formula. */
import type { Backend, Precision } from "../../backends/backend.js";
import type { Numbers, Pool } from "../../benchmarks/pool.js";
import type { Graph, Named } from "../../formula/graph.js";
import type { Size } from "../../formula/sizes.js";
import { type Approach, approachFor } from "./approach.js";
import { CaseFault, calling, thrownBy } from "./fault.js";
import { loopSource } from "./loop-source.js";

/** No answer is this, so a backend that leaves `out` alone, or adds to it, is found out. */
export const FILLER = 12_345;

/** A backend's matrices for a pool, and the loop over them. A batch backend holds several inputs in each group. */
export class Loop {
  readonly batch: number;
  readonly groups: number;
  readonly approach: Approach;
  /** Runs groups `from` to `to`, `passes` times. Gives -1, or the number of the step that refused its input. */
  readonly run: (passes: number, from: number, to: number) => number;
  /**
   * `run` behind a proxy, which no engine inlines. A process's first loop would otherwise be compiled into its
   * caller, and differently, so that a case would read otherwise alone than after other cases.
   */
  private readonly runApart: Loop["run"];
  private readonly pools: unknown[][];
  /** Every other matrix that was made for the loop. */
  private readonly made: unknown[] = [];
  /** The loop's arguments, by name. */
  private readonly scope: Record<"pools" | "constants" | "outs", unknown[]>;
  private readonly results: unknown[];

  constructor(
    private readonly backend: Backend,
    readonly graph: Graph,
    readonly precision: Precision,
    private readonly pool: Pick<Pool, "size" | "input">,
  ) {
    this.approach = approachFor(backend, graph, precision);
    this.batch = backend.batch ?? 1;
    this.groups = Math.ceil(pool.size / this.batch);
    const make = (values: number[], { rows, cols }: Size): unknown =>
      calling("matrix()", () => backend.matrix(values, rows, cols, precision));
    this.pools = graph.inputs.map((input, slot) =>
      Array.from({ length: this.groups }, (_, group) => {
        // If nearly all the matrices it had seen were kept, V8 would take the library's results for long-lived too,
        // and allocate them where they are several times as slow to collect.
        if (group % 2 === 0) this.release(make(this.given(slot, group), input));
        return make(this.given(slot, group), input);
      }),
    );
    const repeated = (values: number[], size: Size): unknown => {
      this.made.push(make(Array(this.batch).fill(values).flat(), size));
      return this.made.at(-1);
    };
    const blank = (size: Size): unknown => repeated(Array(size.rows * size.cols).fill(FILLER), size);
    const byName = (matrices: Named[], each: (matrix: Named, at: number) => unknown): object =>
      Object.fromEntries(matrices.map((matrix, at) => [matrix.name, each(matrix, at)]));
    const { manner, calls, constants, outputs } = this.approach;
    const everyGroup = (): object[] =>
      Array.from({ length: this.groups }, (_, group) =>
        byName(graph.inputs, (_input, slot) => this.pools[slot][group]),
      );
    this.scope = {
      pools: manner.fused ? [everyGroup()] : this.pools,
      constants: constants.map(({ slot, values }) => repeated(values, slot)),
      outs: manner.fused ? [byName(graph.outputs, blank)] : calls.map(({ result }) => blank(result)),
    };
    this.results = outputs.map((output) => this.scope.outs[calls.findIndex(({ result }) => result === output)]);
    this.run = this.compile(
      backend,
      calls.map(({ run }) => run),
    );
    this.runApart = new Proxy(this.run, {});
  }

  private compile(backend: Pick<Backend, "free">, functions: unknown[]): Loop["run"] {
    const { manner, calls, constants, outputs } = this.approach;
    const wiring = {
      inputs: [...this.scope.pools.keys()],
      constants: constants.map(({ slot }) => slot.id),
      calls,
      outputs: outputs.map(({ id }) => id),
    };
    const scope = { ...this.scope, backend, functions, results: this.results };
    const source = loopSource(wiring, this.backend.free !== undefined && !manner.fused);
    return new Function(...Object.keys(scope), source)(...Object.values(scope));
  }

  /** The timed loop keeps no note of where it is. So the groups are run again in one that does. */
  private culprit(error: unknown, from: number, to: number): string {
    const { calls } = this.approach;
    const members = [...calls.map(({ name }) => name), ...(this.backend.free ? ["free()"] : [])];
    let latest = 0;
    const noting =
      (member: unknown, at: number) =>
      (...args: unknown[]): unknown => {
        latest = at;
        return Reflect.apply(Object(member), this.backend, args);
      };
    try {
      const free = noting(this.backend.free, calls.length);
      if (members.length > 1)
        this.compile(
          { free },
          calls.map(({ run }, at) => noting(run, at)),
        )(1, from, to);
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
      throw new CaseFault("wrong", `${this.approach.calls[refused].factory} returned null for a valid input`);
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
    return this.read(this.pools[slot][group], this.graph.inputs[slot]);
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
    const { fused } = this.approach.manner;
    const [result, output] = [this.results[fused ? 0 : at], this.graph.outputs[at]];
    if (result === undefined)
      throw new CaseFault("wrong", `returned nothing; return out${fused ? "" : ", or the new matrix"}`);
    if (result instanceof Promise) throw new CaseFault("wrong", "returned a promise; a timed call must not be async");
    return this.read(fused ? Object(result)[output.name] : result, output);
  }

  free(): void {
    for (const matrix of new Set([
      ...this.pools.flat(),
      ...this.made,
      ...(this.approach.manner.fused ? [] : this.results),
    ])) {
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
