/** What a worker of the native runtime answers. It loads each case's addon, and verifies and times it as it would a loop in JavaScript. */
import type { Precision } from "../../backends/backend.js";
import { unpack } from "../../benchmarks/pool.js";
import { range } from "../../compiler/ranges.js";
import type { Graph } from "../../language/graph.js";
import { CaseFault, calling } from "../fault.js";
import type { Answering } from "../protocol.js";
import { caseJob } from "../worker/case-job.js";
import type { Clock, Job } from "../worker/job.js";
import { attempt, jobCommands } from "../worker/job-commands.js";
import { FILLER } from "../worker/matrices.js";
import type { TimedLoop } from "../worker/timed-loop.js";
import { checkOutputs } from "../worker/verify.js";
import { Walk } from "../worker/walk.js";
import { type BuiltCase, type NativeTrial, sharedInputs } from "./native-backend.js";

/** The functions of addon.hpp. */
interface Addon {
  open(variant: number): object;
  put(loop: object, array: number, values: Float64Array): void;
  get(loop: object, array: number, group: number, into: Float64Array): void;
  run(loop: object, passes: number, from: number, to: number): number;
  close(loop: object): void;
}

function loadAddon(file: string): Addon {
  const module: { exports: unknown } = { exports: {} };
  calling("loading it", () => process.dlopen(module, file));
  return module.exports as Addon;
}

class NativeLoop implements TimedLoop {
  readonly layoutRule = "at(m, row, col) must give the entry in that row and column";
  readonly graph: Graph;
  readonly precision: Precision;
  readonly matrices: TimedLoop["matrices"];
  private readonly handle: object;
  /** Room to read one group of each output and input into. */
  private readonly room: Float64Array[];

  constructor(
    private readonly addon: Addon,
    variant: number,
    trial: NativeTrial,
    readonly approach: BuiltCase,
  ) {
    const [{ graph, precision }, { batch }, pool, shared] = [trial, approach, unpack(trial.pool), sharedInputs(trial)];
    const [groups, outputs] = [Math.ceil(pool.size / batch), graph.outputs.length];
    [this.graph, this.precision, this.handle] = [graph, precision, addon.open(variant)];
    this.room = [...graph.outputs, ...graph.inputs].map(
      ({ rows, cols }, at) => new Float64Array(rows * cols * (shared[at - outputs] ? 1 : batch)),
    );
    for (const [at, { length }] of this.room.entries()) {
      const values = at < outputs ? new Float64Array(length).fill(FILLER) : pool.inputs[at - outputs];
      calling("making a matrix", () =>
        addon.put(this.handle, at, shared[at - outputs] ? values.subarray(0, length) : values),
      );
    }
    const held = (slot: number, group: number): Float64Array => {
      const own = this.read(outputs + slot, group);
      return shared[slot] && batch > 1 ? Float64Array.from(range(batch).flatMap(() => [...own])) : own;
    };
    const readInputs = (from: number, count: number): void => {
      for (let group = from; group < from + count; group++)
        for (const slot of shared.keys()) this.read(outputs + slot, group);
    };
    this.matrices = { batch, groups, held, readInputs, free: () => addon.close(this.handle) };
  }

  private read(array: number, group: number): Float64Array {
    calling("at()", () => this.addon.get(this.handle, array, group, this.room[array]));
    return this.room[array];
  }

  output(at: number): Float64Array {
    return this.read(at, 0);
  }

  runOrRefuse(passes: number, from: number, to: number): void {
    const refuser = calling("it", () => this.addon.run(this.handle, passes, from, to));
    if (refuser >= 0) throw new CaseFault("wrong", `${this.approach.calls[refuser].factory} refused a valid input`);
  }
}

/** Variants take so many turns of this length each, and a variant's best turn counts. */
const HEATS = { count: 12, ms: 0.2 };

function fastestFirst(loops: NativeLoop[], now: Clock): NativeLoop[] {
  const entrants = loops.map((loop) => ({ loop, walk: new Walk(loop), strides: 1, bestMs: Number.POSITIVE_INFINITY }));
  for (let heat = 0; heat < HEATS.count && loops.length > 1; heat++) {
    for (const entrant of entrants) {
      const start = now();
      try {
        entrant.walk.take(entrant.strides);
      } catch {
        // Verifying finds the same fault.
        continue;
      }
      entrant.bestMs = Math.min(entrant.bestMs, (now() - start) / entrant.strides);
      entrant.strides = Math.ceil(HEATS.ms / Math.max(entrant.bestMs, 1e-4));
    }
  }
  return entrants.sort((x, y) => x.bestMs - y.bestMs).map(({ loop }) => loop);
}

function builtOf(trial: NativeTrial | undefined): [NativeTrial, BuiltCase] {
  if (trial?.built === undefined) throw new Error("a native case must be built before it is opened");
  return [trial, trial.built];
}

export function nativeSession(now: Clock): Partial<Answering> {
  /** Of the variants, the fastest whose answers are right. */
  function open(given: NativeTrial | undefined): Job {
    const [trial, built] = builtOf(given);
    const addon = loadAddon(built.addon);
    const loops = fastestFirst(
      built.variants.map((variant) => new NativeLoop(addon, variant, trial, built)),
      now,
    );
    for (let loop = loops.shift(); loop; loop = loops.shift()) {
      try {
        const job = caseJob(loop, trial, now);
        for (const other of loops) other.matrices.free();
        return job;
      } catch (error) {
        if (loops.length === 0) throw error;
        loop.matrices.free();
      }
    }
    throw new Error("a native case needs a loop");
  }
  /** Loading the addon stands for the import. Filling the pool is the harness's work. */
  function firstMs(given: NativeTrial | undefined): number {
    const [[trial, built], start] = [builtOf(given), now()];
    const addon = loadAddon(built.addon);
    const loadMs = now() - start;
    const loop = new NativeLoop(addon, built.variants[0], trial, built);
    const called = now();
    loop.runOrRefuse(1, 0, 1);
    const callMs = now() - called;
    checkOutputs(loop, unpack(trial.pool), 0);
    return loadMs + callMs;
  }
  return {
    ...jobCommands(open, now, {}),
    first: (trial) => attempt(() => ({ status: "ok", ns: 1e6 * firstMs(trial) })),
  };
}
