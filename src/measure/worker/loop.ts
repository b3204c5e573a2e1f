/** The loop that gets timed, for one backend and one formula. */
import { doubles } from "../../backends/arrays.js";
import type { Backend, Precision } from "../../backends/backend.js";
import type { Pool } from "../../benchmarks/pool.js";
import { fieldOf } from "../../language/describe.js";
import type { Graph, Named } from "../../language/graph.js";
import type { Size } from "../../language/sizes.js";
import type { Numbers } from "../../reference/answer.js";
import { type Approach, approachFor } from "./approach.js";
import type { Held } from "./calls.js";
import { CaseFault, calling, thrownBy } from "./fault.js";
import { tidyHeap } from "./heap.js";
import { loopSource } from "./loop-source.js";

/** No answer is this, so a backend that leaves `out` alone, or adds to it, is found out. */
export const FILLER = 12_345;

/** From `first` on, going round again past the end. */
function fill(values: number[], numbers: Float64Array, first: number): void {
  for (let at = 0, own = first; at < values.length; at++, own++) {
    if (own === numbers.length) own = 0;
    values[at] = numbers[own];
  }
}

/** A backend's matrices for a pool, and the loop over them. A batch backend holds several inputs in each group. */
export class Loop {
  readonly batch: number;
  readonly groups: number;
  /** Runs groups `from` to `to`, `passes` times. Gives -1, or the number of the step that refused its input. */
  readonly run: (passes: number, from: number, to: number) => number;
  /**
   * `run` behind a proxy, which no engine inlines. A process's first loop would otherwise be compiled into its
   * caller, and differently, so that a case would read otherwise alone than after other cases.
   */
  private readonly runApart: Loop["run"];
  private readonly pools: unknown[][];
  /** The inputs of which a batch is given one matrix for all. */
  private readonly single = new Set<number>();
  /** Every other matrix that was made for the loop. */
  private readonly made: unknown[] = [];
  /** The loop's arguments, by name. */
  private readonly scope: Record<"pools" | "constants" | "outs", unknown[]>;
  private readonly results: unknown[];

  constructor(
    private readonly backend: Backend,
    readonly graph: Graph,
    readonly precision: Precision,
    pool: Pick<Pool, "size" | "inputs">,
    readonly approach: Approach = approachFor(backend, graph, precision),
  ) {
    this.batch = backend.batch ?? 1;
    this.groups = Math.ceil(pool.size / this.batch);
    this.pools = calling("matrix()", () =>
      graph.inputs.map((input, slot) => this.matricesOf(pool.inputs[slot], input, slot)),
    );
    const repeated = (values: number[], size: Size): unknown =>
      this.matrixOf(Array(this.batch).fill(values).flat(), size);
    const blank = (size: Size & Pick<Held, "known">): unknown =>
      repeated(
        Array.from({ length: size.rows * size.cols }, (_, at) => size.known?.[at] ?? FILLER),
        size,
      );
    const byName = (matrices: Named[], each: (matrix: Named, at: number) => unknown): object =>
      Object.fromEntries(matrices.map((matrix, at) => [matrix.name, each(matrix, at)]));
    const { manner, calls, constants, outputs } = this.approach;
    const written = calls.flatMap(({ results }) => results);
    const everyGroup = (): object[] =>
      Array.from({ length: this.groups }, (_, group) =>
        byName(graph.inputs, (_input, slot) =>
          graph.inputs[slot].kind === "scalar" && this.batch === 1 ? pool.inputs[slot][group] : this.pools[slot][group],
        ),
      );
    this.scope = {
      pools: manner.fused ? [everyGroup()] : this.pools,
      constants: constants.map(({ slot, values }) => repeated(values, slot)),
      outs: manner.fused ? [byName(graph.outputs, blank)] : written.map(blank),
    };
    this.results = outputs.map((output) => this.scope.outs[written.indexOf(output)]);
    this.run = this.compile(
      backend,
      calls.map(({ run }) => run),
    );
    this.runApart = new Proxy(this.run, {});
  }

  /** A new matrix, which is freed with the loop. */
  matrixOf(values: number[], { rows, cols }: Size): unknown {
    this.made.push(calling("matrix()", () => this.backend.matrix(values, rows, cols, this.precision)));
    return this.made.at(-1);
  }

  /**
   * One for each group. The last group starts over at the first input. An input that is the same in every set is one
   * matrix, as in a user's program.
   */
  private matricesOf(numbers: Float64Array, { rows, cols }: Size, slot: number): unknown[] {
    const { backend, precision } = this;
    const isShared = numbers.every((value, at) => Object.is(value, numbers[at % (rows * cols)]));
    if (isShared && backend.sharesInputs && this.approach.manner.fused) this.single.add(slot);
    const values = doubles(new Float64Array((this.single.has(slot) ? 1 : this.batch) * rows * cols));
    const matrices: unknown[] = [];
    for (let group = 0; group < this.groups; group++) {
      fill(values, numbers, group * values.length);
      // If nearly all the matrices it had seen were kept, V8 would take the library's results for long-lived too,
      // and allocate them where they are several times as slow to collect.
      if (group % 2 === 0) this.release(backend.matrix(values.slice(), rows, cols, precision));
      matrices.push(backend.matrix(values.slice(), rows, cols, precision));
      if (isShared) return Array(this.groups).fill(matrices[0]);
      if ((group * this.batch) % 64 < this.batch) tidyHeap();
    }
    return matrices;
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
      (member: CallableFunction, at: number) =>
      (...args: unknown[]): unknown => {
        latest = at;
        return Reflect.apply(member, this.backend, args);
      };
    try {
      const free = this.backend.free && noting(this.backend.free, calls.length);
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

  /** What an input holds now. */
  held(slot: number, group: number): Numbers {
    if (!this.single.has(slot)) return this.read(this.pools[slot][group], this.graph.inputs[slot]);
    return Array(this.batch)
      .fill(Array.from(this.read(this.pools[slot][group], this.graph.inputs[slot], 1)))
      .flat();
  }

  /** Reads the inputs of so many groups, going round again past the last, only to have them in the cache. */
  readInputs(from: number, groups: number): void {
    for (const [slot, { rows, cols }] of this.graph.inputs.entries()) {
      if (this.single.has(slot)) continue;
      const sink = new Float64Array(this.batch * rows * cols);
      for (let group = from; group < from + groups; group++) sink.set(this.held(slot, group % this.groups));
    }
  }

  /** The matrix that holds an output of the latest call. */
  result(at: number): unknown {
    const { fused } = this.approach.manner;
    const result = this.results[fused ? 0 : at];
    if (result === undefined)
      throw new CaseFault("wrong", `returned nothing; return out${fused ? "" : ", or the new matrix"}`);
    if (result instanceof Promise) throw new CaseFault("wrong", "returned a promise; a timed call must not be async");
    return fused ? fieldOf(result, this.graph.outputs[at].name) : result;
  }

  output(at: number): Numbers {
    return this.read(this.result(at), this.graph.outputs[at]);
  }

  free(): void {
    if (this.backend.free === undefined) return;
    for (const matrix of new Set([
      ...this.pools.flat(),
      ...this.made,
      ...(this.approach.manner.fused ? [] : this.results),
    ])) {
      this.release(matrix);
    }
  }

  private release(matrix: unknown): void {
    if (this.backend.free) calling("free()", () => this.backend.free?.(matrix));
  }

  read(matrix: unknown, { rows, cols }: Size, count = this.batch): Numbers {
    const given = calling("values()", () => this.backend.values(matrix, rows, cols) ?? []);
    const wanted = count * rows * cols;
    if (given.length === wanted && typeof given[0] === "number") return given;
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
