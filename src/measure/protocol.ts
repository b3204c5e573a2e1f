/** What the harness asks of a measuring process or page. Everything here survives JSON. */
import type { Precision } from "../backends/backend.js";
import type { Program } from "../benchmarks/program.js";
import type { Trial } from "../benchmarks/trial.js";

export interface BackendInfo {
  name: string;
  version?: string;
  precisions: Precision[];
  batch: number;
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
}

export type Checked = { status: "ok"; error: number } | Fault;

/** A backend's answer to one input, or why it gave none. Numbers travel as text, because JSON has no NaN. */
export type Response = { values: string[] } | { refusal: string };

export interface Commands {
  describe(): BackendInfo;
  supports(program: Program, precision: Precision): { status: "ok" } | Fault;
  /** Verifies, warms up and calibrates. The case stays open for rounds until `finish`. */
  prepare(trial: Trial, pace: Pace): Checked;
  round(): { status: "ok"; ns: number } | Fault;
  /** Verifies again, through the code that was timed. */
  finish(): Checked;
  /** Runs a one-step program once on each input, untimed. */
  respond(program: Program, precision: Precision, inputs: string[][]): { status: "ok"; responses: Response[] } | Fault;
}

export type Request = { [K in keyof Commands]: { command: K; args: Parameters<Commands[K]> } }[keyof Commands];

/** One backend, loaded in a process or page of its own. */
export interface Worker {
  /** Rejects, with the cause as the message, if the worker dies first. */
  send<K extends keyof Commands>(command: K, ...args: Parameters<Commands[K]>): Promise<ReturnType<Commands[K]>>;
  /** Confines the worker to the measuring CPU, and says whether the system allowed it. */
  pin(): Promise<boolean>;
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
