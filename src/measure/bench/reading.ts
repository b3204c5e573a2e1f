/**
 * Runs a bench file as the program that it is, with matmark's tinybench and vitest in the place of its own. Each task
 * comes here when the file would time it. The file runs to its end if its tasks are to be listed. If one is to be
 * timed, the file is held at that one for good, so the task finds everything as it would have.
 */
import type { Fn, FnOptions, HookMode } from "tinybench";
import type { BenchRequest, TaskName } from "../../backends/registry.js";
import { fieldOf } from "../../language/describe.js";
import type { BenchContents } from "../protocol.js";
import { QUIET_MS, type Stage } from "./stage.js";

export interface FileTask {
  fn: Fn;
  /** What `fn` and its hooks get as `this`. */
  self: object;
  options: FnOptions;
  setup?(mode: HookMode): unknown;
  teardown?(mode: HookMode): unknown;
}

interface Reading extends Pick<Stage, "guard"> {
  request: BenchRequest;
  contents: BenchContents;
  /** What the stand-ins still have to run once the file has loaded, and once it is idle. */
  afterLoading: (() => unknown)[];
  afterIdling: (() => unknown)[];
  /** The hooks to run once the wanted task is timed, innermost first. */
  afterTiming: (() => unknown)[];
  hasFigures: boolean;
}

/** The stand-ins are modules, so they share this one. */
export const reading: Reading = {
  request: {},
  contents: { tasks: [], faults: [], warnings: [] },
  afterLoading: [],
  afterIdling: [],
  afterTiming: [],
  hasFigures: false,
  guard() {},
};

const turns = new Map<string, number>();
let reach: (task: FileTask) => void = () => {};
let isReached = false;

/** Notes a task's name, and says whether it is the one to time. */
export function isWanted(group: string | undefined, name: string): boolean {
  const key = JSON.stringify([group, name]);
  const own: TaskName = { group, name, turn: (turns.get(key) ?? 0) + 1 };
  turns.set(key, own.turn);
  reading.contents.tasks.push(own);
  const { task } = reading.request;
  return task !== undefined && task.group === group && task.name === name && task.turn === own.turn;
}

export function handOutFigures(): void {
  reading.hasFigures = true;
  reading.guard(true);
}

/** Hands the task over to be timed. The promise never settles. */
export function holdAt(task: FileTask): Promise<never> {
  isReached = true;
  // A `runSync` cannot be held, so it throws, and the file may catch that.
  reading.guard(true);
  reach(task);
  return held();
}

const held = (): Promise<never> => new Promise(() => {});

/** Another Bench may be running beside the wanted task's. */
export const holdIfReached = (): Promise<never> | undefined => (isReached ? held() : undefined);

export const failureOf = (error: unknown): { reason: string; stack: string } => ({
  reason: String(error),
  stack: String(fieldOf(error, "stack")),
});

async function quiet(): Promise<void> {
  const { tasks, warnings } = reading.contents;
  for (let before = -1; tasks.length === 0 || tasks.length > before; ) {
    before = tasks.length;
    await new Promise((resolve) => unheld(setTimeout(resolve, QUIET_MS)));
  }
  warnings.push(
    `was still waiting for something ${QUIET_MS / 1000} s after its last task, so later ones may be missing`,
  );
}

/** Where a timer can be told not to keep the process busy. */
function unheld(timer: unknown): void {
  const unref = fieldOf(timer, "unref");
  if (typeof unref === "function") unref.call(timer);
}

async function runToEnd(stage: Stage): Promise<void> {
  await stage.load();
  for (const run of reading.afterLoading) await run();
  await Promise.race([stage.idle(), ...(reading.request.task ? [] : [quiet()])]);
  for (const run of reading.afterIdling) await run();
}

/** Gives the wanted task, or nothing once the file has ended. Throws if the file does before it has had any figures. */
export async function readFile(stage: Stage, request: BenchRequest): Promise<FileTask | undefined> {
  Object.assign(reading, { request, guard: stage.guard });
  const reached = new Promise<FileTask>((resolve) => {
    reach = resolve;
  });
  try {
    return (await Promise.race([reached, runToEnd(stage), stage.ended])) ?? undefined;
  } catch (error) {
    if (!reading.hasFigures || request.task) throw error;
    reading.contents.stop = failureOf(error);
    return undefined;
  }
}
