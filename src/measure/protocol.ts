/** What the harness asks of a measuring process or page. Everything here survives JSON, but for a pool's numbers. */

import type { Precision } from "../backends/backend.js";
import type { Place } from "../backends/typescript/places.js";
import type { Trial } from "../benchmarks/trial.js";
import type { Graph } from "../formula/graph.js";

export interface BackendInfo {
  name: string;
  version?: string;
  precisions: Precision[];
  batch: number;
  ownMemory?: boolean;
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

/** How a backend ran a formula, where that was not one call of its own for each step. */
export interface Manner {
  fused?: boolean;
  /** Such as "invertSpd from invert". */
  composed?: string;
}

export type Checked = { status: "ok"; error: number; manner?: Manner } | Fault;

/** A backend's answer to one input, or why it gave none. Numbers travel as text, because JSON has no NaN. */
export type Response = { values: string[] } | { refusal: string };

export interface Commands {
  describe(): BackendInfo;
  supports(graph: Graph, precision: Precision): { status: "ok"; manner: Manner } | Fault;
  /** Verifies, warms up and calibrates. The case stays open for rounds until `finish`. */
  prepare(trial: Trial, pace: Pace): Checked;
  round(): { status: "ok"; ns: number } | Fault;
  /** Verifies again, through the code that was timed. */
  finish(): Checked;
  /** Runs a one-step formula once on each input, untimed. */
  respond(graph: Graph, precision: Precision, inputs: string[][]): { status: "ok"; responses: Response[] } | Fault;
}

export type Request = { [K in keyof Commands]: { command: K; args: Parameters<Commands[K]> } }[keyof Commands];

/** Megabytes of numbers are slow as JSON, so they travel beside the request, as bytes. */
export function detachNumbers(command: string, args: unknown[]): { request: object; bytes?: Uint8Array } {
  if (command !== "prepare") return { request: { command, args } };
  const trial: Trial = Object(args[0]);
  const { numbers, ...pool } = trial.pool;
  const request = { command, args: [{ ...trial, pool }, ...args.slice(1)], byteLength: numbers.byteLength };
  return { request, bytes: new Uint8Array(numbers.buffer) };
}

export async function attachNumbers(
  request: Request & { byteLength?: number },
  receive: (byteLength: number) => ArrayBufferLike | Promise<ArrayBufferLike>,
): Promise<Request> {
  if (request.command === "prepare")
    request.args[0].pool.numbers = new Float64Array(await receive(request.byteLength ?? 0));
  return request;
}

/** One backend, loaded in a process or page of its own. */
export interface Worker {
  /** Rejects, with the cause as the message, if the worker dies first or its backend did not load. */
  send<K extends keyof Commands>(command: K, ...args: Parameters<Commands[K]>): Promise<ReturnType<Commands[K]>>;
  /** Confines the worker to a CPU, and says whether the system allowed it. */
  pin(cpu: number): Promise<boolean>;
  /** The places in source files that one of its stacks names, innermost first. */
  places(stack: string): Place[];
  /** The source files that it has loaded. It is of no use for timing afterwards. */
  loadedFiles(): Promise<string[]>;
  /** Resolves once the worker is gone, even if it hangs. */
  stop(): Promise<void>;
}

export interface Runtime {
  name: string;
  version: string;
  /** The worker's first reply, or its rejection, tells whether the backend loaded. */
  launch(file: string): Promise<Worker>;
  close(): Promise<void>;
}
