/** What a worker answers for a bench file. It lists the file's tasks, or times one of them. */

import type { BenchRequest } from "../../backends/registry.js";
import type { Answering } from "../protocol.js";
import type { Clock } from "../worker/job.js";
import { attempt, type Engine, jobCommands } from "../worker/job-commands.js";
import { type FileTask, readFile, reading } from "./reading.js";
import type { Stage } from "./stage.js";
import { type TaskJob, taskJob } from "./task-job.js";
import * as vitest from "./vitest.js";

export async function findTask(stage: Stage, request: BenchRequest): Promise<FileTask | undefined> {
  // As under vitest's `globals` setting.
  for (const [name, member] of Object.entries(vitest)) if (!(name in globalThis)) Reflect.set(globalThis, name, member);
  const task = await readFile(stage, request);
  if (request.task && !task)
    throw new Error("the file did not come to this task again; its name must be the same in every run");
  return task;
}

export function openTask(task: FileTask | undefined, now: Clock): Promise<TaskJob> {
  if (task === undefined) throw new Error("no task was asked for");
  return taskJob(task, now);
}

export function benchSession(stage: Stage, now: Clock, engine: Engine): Partial<Answering> {
  let task: FileTask | undefined;
  /** A task and its hooks may write files. What the file's own timers do between two commands may not. */
  const unguarded =
    <Args extends unknown[], T>(command: (...args: Args) => T) =>
    async (...args: Args): Promise<Awaited<T>> => {
      stage.guard(false);
      try {
        return await command(...args);
      } finally {
        stage.guard(true);
      }
    };
  const { open, warm, round, finish } = jobCommands(() => openTask(task, now), now, engine);
  return {
    open: unguarded(open),
    warm: unguarded(warm),
    round: unguarded(round),
    finish: unguarded(finish),
    first: (_trial, request = {}) =>
      attempt(async () => {
        const start = now();
        task = await findTask(stage, request);
        const foundMs = now() - start;
        const job = await unguarded(openTask)(task, now);
        await unguarded(job.finish)(undefined, true, Number.POSITIVE_INFINITY);
        return { status: "ok", ns: 1e6 * (foundMs + job.firstMs) };
      }),
    async describe(_code, request = {}) {
      task = await findTask(stage, request);
      return { name: "", precisions: [], batch: 1, ...(!task && { contents: reading.contents }) };
    },
    generated: () => ({ status: "ok", code: {} }),
  };
}
