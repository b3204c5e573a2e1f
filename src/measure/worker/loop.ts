/** The loop that gets timed, for one backend and one formula. */
import type { Backend, Precision } from "../../backends/backend.js";
import type { Pool } from "../../benchmarks/pool.js";
import { fieldOf } from "../../language/describe.js";
import type { Graph } from "../../language/graph.js";
import type { Numbers } from "../../reference/answer.js";
import { CaseFault, thrownBy } from "../fault.js";
import { type Approach, approachFor } from "../translate/approach.js";
import { type AwaitedEntry, loopSource } from "./loop-source.js";
import { CaseMatrices } from "./matrices.js";
import type { TimedLoop } from "./timed-loop.js";

export class Loop implements TimedLoop {
  readonly layoutRule =
    'values are row-major, both into matrix() and out of values(), unless valueLayout is "column-major"';
  readonly matrices: CaseMatrices;
  /** Runs groups `from` to `to`, `passes` times. Gives -1, or the number of the step that refused its input. */
  run: (passes: number, from: number, to: number) => number;
  /**
   * `run` behind a proxy, which no engine inlines. A process's first loop would otherwise be compiled into its
   * caller, and differently, so that a case would read otherwise alone than after other cases.
   */
  private runApart: Loop["run"];
  private awaited: AwaitedEntry[] = [];

  constructor(
    private readonly backend: Backend,
    readonly graph: Graph,
    readonly precision: Precision,
    pool: Pick<Pool, "size" | "inputs">,
    readonly approach: Approach = approachFor(backend, graph, precision),
  ) {
    this.matrices = new CaseMatrices(backend, graph, precision, pool, approach);
    this.run = this.compile();
    this.runApart = new Proxy(this.run, {});
  }

  /** From now on, each call waits for these entries of the last one's results. */
  waitFor(awaited: AwaitedEntry[]): void {
    this.awaited = awaited;
    this.run = this.compile();
    this.runApart = new Proxy(this.run, {});
  }

  private compile(
    backend: Pick<Backend, "free" | "values"> = this.backend,
    functions: unknown[] = this.approach.calls.map(({ run }) => run),
  ): Loop["run"] {
    const { manner, calls, constants, outputs } = this.approach;
    const wiring = {
      inputs: [...this.matrices.scope.pools.keys()],
      constants: constants.map(({ slot }) => slot.id),
      calls,
      outputs: outputs.map(({ id }) => id),
      awaited: this.awaited,
    };
    const scope = {
      ...this.matrices.scope,
      backend,
      functions,
      results: this.matrices.results,
      zeros: new Int32Array(1),
    };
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
          { free, values: this.backend.values.bind(this.backend) },
          calls.map(({ run }, at) => noting(run, at)),
        )(1, from, to);
    } catch (again) {
      if (String(again) === String(error)) return members[latest];
    }
    return [...new Set(members)].join(" or ");
  }

  /** The matrix that holds an output of the latest call. */
  result(at: number): unknown {
    const { fused } = this.approach.manner;
    const result = this.matrices.results[fused ? 0 : at];
    if (result === undefined)
      throw new CaseFault("wrong", `returned nothing; return out${fused ? "" : ", or the new matrix"}`);
    if (result instanceof Promise) throw new CaseFault("wrong", "returned a promise; a timed call must not be async");
    return fused ? fieldOf(result, this.graph.outputs[at].name) : result;
  }

  output(at: number): Numbers {
    return this.matrices.read(this.result(at), this.graph.outputs[at]);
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
}
