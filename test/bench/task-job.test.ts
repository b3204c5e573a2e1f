// One task through a worker's commands, on a clock that only the task and its hooks move.
import { expect, it } from "vitest";
import { digestOf } from "../../src/measure/bench/answer.js";
import { taskJob } from "../../src/measure/bench/task-job.js";
import { taskLoop } from "../../src/measure/bench/task-loop.js";
import { jobCommands } from "../../src/measure/worker/job-commands.js";

const PACE = { roundMs: 1, windowMs: 1 };

/** `define` gets the way to spend so many ns, and gives the task. */
async function measure(define) {
  let ms = 0;
  const now = () => (ms += 1e-12);
  const spend = (ns) => {
    ms += ns / 1e6;
  };
  const task = { self: {}, options: {}, ...define(spend) };
  const commands = jobCommands(() => taskJob(task, now), now, {});
  const outcome = { status: "ok" };
  for (const [command, ...args] of [
    ["open", undefined, 0],
    ["warm", 0, PACE],
    ["warm", 0, PACE],
    ["round", 0, PACE],
    ["finish", undefined, 0],
  ])
    if (outcome.status === "ok") Object.assign(outcome, await commands[command](...args));
  return { ...outcome, ms };
}

it.each([20, 1e4, 1e6])("reads a task of %d ns as that", async (ns) => {
  expect((await measure((spend) => ({ fn: () => spend(ns) }))).ns / ns).toBeCloseTo(1, 5);
});

it("calls a task of two seconds three times in a process, and asks for one round", async () => {
  const { ns, ms, mostRounds } = await measure((spend) => ({ fn: () => spend(2e9) }));
  expect([Math.round(ns / 1e6), Math.round(ms), mostRounds]).toEqual([2000, 6000, 1]);
});

it.each([
  [
    "a hook around each call",
    (spend) => ({ fn: () => spend(5e4), options: { beforeEach: () => spend(1e5), afterEach: () => spend(1e5) } }),
  ],
  ["a promise", (spend) => ({ fn: () => Promise.resolve().then(() => spend(5e4)) })],
  ["a time of its own", (spend) => ({ fn: () => spend(1e6) ?? { overriddenDuration: 0.05 } })],
])("times a task with %s call by call", async (_name, define) => {
  expect(await measure(define)).toMatchObject({ ns: expect.closeTo(5e4, 1), manner: { callByCall: true } });
});

it("runs its hooks in tinybench's order, once for the warm-up and once for the rounds", async () => {
  const log = [];
  const note = (name) => (mode) => log.at(-1) === `${name} ${mode}` || log.push(`${name} ${mode}`);
  await measure((spend) => ({
    fn: () => spend(1e6) ?? note("task")(""),
    setup: note("setup"),
    teardown: note("teardown"),
    options: { beforeAll: note("beforeAll"), afterAll: note("afterAll") },
  }));
  expect(log).toEqual(
    ["warmup", "run"].flatMap((mode) => [
      `setup ${mode}`,
      `beforeAll ${mode}`,
      "task ",
      `afterAll ${mode}`,
      `teardown ${mode}`,
    ]),
  );
});

it("names a hook that throws, and a task that throws only once it is hot", async () => {
  const fail = () => JSON.parse("{");
  let calls = 0;
  expect((await measure(() => ({ fn() {}, setup: fail }))).reason).toMatch(/^its setup threw SyntaxError/);
  expect((await measure((spend) => ({ fn: () => (calls++ < 99 ? spend(99) : fail()) }))).reason).toMatch(
    /^once hot, the task threw/,
  );
});

it("makes exactly the calls that it is asked for, with the task as `this`", () => {
  const self = { calls: 0 };
  const loop = taskLoop(function count() {
    this.calls++;
  }, self);
  for (const calls of [0, 1, 1024, 3000]) loop(calls);
  expect(self.calls).toBe(4025);
});

it("digests the numbers of an answer, whatever holds them", () => {
  const circular = {
    x: 1,
    y: 2,
    get trap() {
      throw new Error("read");
    },
  };
  circular.self = circular;
  expect(new Set([[1, 2], Float32Array.of(1, 2), [[1], "text", [2]], circular].map(digestOf)).size).toBe(1);
  expect(new Set([[1, 2], [2, 1], [1, 2 + 1e-15], [1, 2, 0], 1, 1n].map(digestOf)).size).toBe(6);
  expect([undefined, "text", {}, true].map(digestOf)).toEqual(Array(4).fill(undefined));
});
