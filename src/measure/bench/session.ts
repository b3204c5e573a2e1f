/** What a worker answers for a bench file. It lists the file's tasks, or times one of them. */

import type { BenchRequest } from "../../backends/registry.js";
import type { Answering } from "../protocol.js";
import type { Clock } from "../worker/job.js";
import { type Engine, jobCommands } from "../worker/job-commands.js";
import { type FileTask, readFile, reading, type Stage } from "./reading.js";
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

/** The file's own code is held from here on, so what runs is the task and its hooks, which may write files. */
export function openTask(task: FileTask | undefined, now: Clock): Promise<TaskJob> {
  if (task === undefined) throw new Error("no task was asked for");
  reading.guard(false);
  return taskJob(task, now);
}

export function benchSession(stage: Stage, now: Clock, engine: Engine): Partial<Answering> {
  let task: FileTask | undefined;
  return {
    ...jobCommands(() => openTask(task, now), now, engine),
    async describe(_code, request = {}) {
      task = await findTask(stage, request);
      return { name: "", precisions: [], batch: 1, ...(!task && { contents: reading.contents }) };
    },
    generated: () => ({ status: "ok", code: {} }),
  };
}
