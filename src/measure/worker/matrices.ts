/** The matrices that a backend holds for one case: its pool of inputs, its constants and its `out`s. */
import { doubles } from "../../backends/arrays.js";
import type { Backend, Precision } from "../../backends/backend.js";
import type { Pool } from "../../benchmarks/pool.js";
import type { Graph, Named } from "../../language/graph.js";
import type { Size } from "../../language/sizes.js";
import type { Numbers } from "../../reference/answer.js";
import { CaseFault, calling } from "../fault.js";
import type { Approach } from "../translate/approach.js";
import type { Held } from "../translate/calls.js";
import { tidyHeap } from "./heap.js";

/** No answer is this, so a backend that leaves `out` alone, or adds to it, is found out. */
export const FILLER = 12_345;

/** From `first` on, going round again past the end. */
function fill(values: number[], numbers: Float64Array, first: number): void {
  for (let at = 0, own = first; at < values.length; at++, own++) {
    if (own === numbers.length) own = 0;
    values[at] = numbers[own];
  }
}

/** A batch backend holds several inputs in each group. */
export class CaseMatrices {
  readonly batch: number;
  readonly groups: number;
  /** The loop's arguments, by name. */
  readonly scope: Record<"pools" | "constants" | "outs", unknown[]>;
  /** The loop keeps its latest outputs here. A fused formula has one, which holds them all by name. */
  readonly results: unknown[];
  private readonly pools: unknown[][];
  /** The inputs of which a batch is given one matrix for all. */
  private readonly single = new Set<number>();
  /** Every other matrix that was made for the loop. */
  private readonly made: unknown[] = [];

  constructor(
    private readonly backend: Backend,
    private readonly graph: Graph,
    private readonly precision: Precision,
    pool: Pick<Pool, "size" | "inputs">,
    private readonly approach: Approach,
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
  }

  private make(values: number[], rows: number, cols: number): unknown {
    const { backend, approach, precision } = this;
    return (approach.matrix ?? backend.matrix).call(backend, values, rows, cols, precision);
  }

  /** A new matrix, which is freed with the loop. */
  matrixOf(values: number[], { rows, cols }: Size): unknown {
    this.made.push(calling("matrix()", () => this.make(values, rows, cols)));
    return this.made.at(-1);
  }

  /**
   * One for each group. The last group starts over at the first input. An input that is the same in every set is one
   * matrix, as in a user's program.
   */
  private matricesOf(numbers: Float64Array, { rows, cols }: Size, slot: number): unknown[] {
    const { backend } = this;
    const isShared = numbers.every((value, at) => Object.is(value, numbers[at % (rows * cols)]));
    if (isShared && backend.sharesInputs && this.approach.manner.fused) this.single.add(slot);
    const values = doubles(new Float64Array((this.single.has(slot) ? 1 : this.batch) * rows * cols));
    const matrices: unknown[] = [];
    for (let group = 0; group < this.groups; group++) {
      fill(values, numbers, group * values.length);
      // If nearly all the matrices it had seen were kept, V8 would take the library's results for long-lived too,
      // and allocate them where they are several times as slow to collect.
      if (group % 2 === 0) this.release(this.make(values.slice(), rows, cols));
      matrices.push(this.make(values.slice(), rows, cols));
      if (isShared) return Array(this.groups).fill(matrices[0]);
      if ((group * this.batch) % 64 < this.batch) tidyHeap();
    }
    return matrices;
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
