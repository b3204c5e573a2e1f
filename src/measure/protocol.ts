/** What the harness asks of a measuring process or page. Everything here survives JSON, but for a pool's numbers. */

import type { Precision } from "../backends/backend.js";
import type { BackendSource, BenchRequest, TaskName } from "../backends/registry.js";
import type { Trial } from "../benchmarks/trial.js";
import type { CodeStore } from "../compiler/reuse.js";
import type { Graph } from "../language/graph.js";
import type { SourcePlace } from "../loader/places.js";
import type { Calls } from "../results/calls.js";
import type { Environment } from "../results/schema.js";

export interface BackendInfo {
  name: string;
  version?: string;
  precisions: Precision[];
  batch: number;
  ownMemory?: boolean;
  /** Its members that look like misspellings. */
  nearMisses?: string[];
  /** Of a bench file that has run to its end. */
  contents?: BenchContents;
}

type Failure = Omit<Fault, "status">;

export interface BenchContents {
  tasks: TaskName[];
  /** The tests that failed before they came to a task. */
  faults: (Failure & { group?: string })[];
  /** What the file threw after it had been given figures. */
  stop?: Failure;
  /** Each goes on from the file's name. */
  warnings: string[];
}

export interface Pace {
  /** How long a round lasts. */
  roundMs: number;
  /** Warm-up is judged in windows of this length. */
  windowMs: number;
}

/** Why a case has no time. */
export interface Fault {
  status: "unsupported" | "wrong" | "failed";
  reason: string;
  /** Of the exception behind it, as the worker's engine gives it. */
  stack?: string;
}

/** How a backend ran a formula, where that was not one call of its own for each step; or how a task was timed. */
export interface Manner {
  fused?: boolean;
  /** Such as "invertSpd from invert". */
  composed?: string;
  callByCall?: boolean;
}

/** What a worker learns of a job, besides its times. */
export interface Findings {
  status: "ok";
  /** The worst relative error, where there are right answers. */
  error?: number;
  manner?: Manner;
  bytesPerCall?: number;
  /** Of a task: a digest of the numbers that it first returned, and whether it costs no more than an empty one. */
  answer?: string;
  isEmpty?: boolean;
}

/** A backend's answer to one input, or why it gave none. Numbers travel as text, because JSON has no NaN. */
export type Response = { values: string[] } | { refusal: string };

export interface Commands {
  /** `code` is what this backend's earlier workers generated. A bench file is run only now. */
  describe(code: CodeStore, bench?: BenchRequest): BackendInfo;
  /** The code that it has generated itself. */
  generated(): { status: "ok"; code: CodeStore };
  supports(graph: Graph, precision: Precision): { status: "ok"; manner: Manner } | Fault;
  /** Builds a job's loop, and verifies it if there is a trial. The job stays open under `id`, beside any others. */
  open(trial: Trial | undefined, id: number, calls?: Calls): Findings | Fault;
  /** The only thing that a worker for a first call is asked. It imports its backend or bench file, and makes one call. */
  first(trial: Trial | undefined, bench?: BenchRequest): { status: "ok"; ns: number } | Fault;
  /** Warms a job up and sizes its rounds. Asked again, it makes sure that the job is still warm. */
  warm(id: number, pace: Pace): { status: "ok"; mostRounds?: number } | Fault;
  round(id: number, pace: Pace): { status: "ok"; ns: number } | Fault;
  /**
   * Counts its garbage, and verifies again through the code that was timed. A worker keeps no pool, so it gets it anew.
   * Unless the backend `isKnown`, it also makes sure that no work is left until a result is read.
   */
  finish(trial: Trial | undefined, id: number, isKnown: boolean): Findings | Fault;
  /** Runs a one-step formula once on each input, untimed. */
  respond(graph: Graph, precision: Precision, inputs: string[][]): { status: "ok"; responses: Response[] } | Fault;
}

/** The worker's side of them. */
export type Answering = {
  [K in keyof Commands]: (
    ...args: Parameters<Commands[K]>
  ) => ReturnType<Commands[K]> | Promise<ReturnType<Commands[K]>>;
};

export type Request = { [K in keyof Commands]: { command: K; args: Parameters<Commands[K]> } }[keyof Commands];

/** Where a pool's numbers lie among all those of a run, in bytes. */
export interface ByteRange {
  start: number;
  length: number;
}

export type SentRequest = Request & { numbers?: ByteRange };

/** Megabytes of numbers are slow as JSON, so the request only says where `store` has put them. */
export function detachNumbers(command: string, args: unknown[], store: (numbers: Float64Array) => ByteRange): object {
  if (!["open", "finish", "first"].includes(command) || !args[0]) return { command, args };
  const trial = args[0] as Trial;
  const { numbers, ...pool } = trial.pool;
  return { command, args: [{ ...trial, pool }, ...args.slice(1)], numbers: store(numbers) };
}

export async function attachNumbers(
  request: SentRequest,
  read: (range: ByteRange) => ArrayBufferLike | Promise<ArrayBufferLike>,
): Promise<Request> {
  if (
    request.numbers &&
    (request.command === "open" || request.command === "finish" || request.command === "first") &&
    request.args[0]
  )
    request.args[0].pool.numbers = new Float64Array(await read(request.numbers));
  return request;
}

/** One backend, loaded in a process or page of its own. */
export interface Worker {
  /** Rejects, with the cause as the message, if the worker dies first or its backend did not load. */
  send<K extends keyof Commands>(command: K, ...args: Parameters<Commands[K]>): Promise<ReturnType<Commands[K]>>;
  /** The places in source files that one of its stacks names, innermost first. */
  places(stack: string): SourcePlace[];
  /** The source files that it has loaded. It is of no use for timing afterwards. */
  loadedFiles(): Promise<string[]>;
  /** How long it has waited for a CPU in all, where the system tells. */
  waitedMs(): number;
  /** Resolves once the worker is gone, even if it hangs. */
  stop(): Promise<void>;
}

/** What a worker for a first call loads before the clock starts, since it is matmark's and not the backend's. */
export interface Groundwork {
  needsLoader?: boolean;
  importsMatmark?: boolean;
}

export type WorkerSource = Pick<BackendSource, "file" | "operations" | "folder" | "bench"> & {
  isNative?: boolean;
  first?: Groundwork;
};

export interface Runtime {
  name: string;
  version: string;
  /** What in the environment may change the times. */
  warnings?: string[];
  /** What the results record of it besides. */
  environment?: Environment;
  /** For a runtime that compiles a case before a worker opens it. A fault is left for the worker to report. */
  build?(source: BackendSource, trial: Trial): Promise<unknown>;
  /** Such a runtime also knows without a worker what a backend supports, and is quickest when asked about all cases at once. */
  supports?(source: BackendSource, graph: Graph, precision: Precision): Promise<ReturnType<Commands["supports"]>>;
  /** The worker's first reply, or its rejection, tells whether the backend loaded. */
  launch(source: BackendSource & WorkerSource): Promise<Worker>;
  /** Confines all the workers that it now has to these CPUs, and says whether the system allowed it. */
  pin(cpus: number[]): Promise<boolean>;
  close(): Promise<void>;
}
