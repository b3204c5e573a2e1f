/**
 * What a bench file gets for "tinybench": the real one, whose tasks report to matmark in place of being timed. It also
 * has the members that versions 2 to 5 had.
 */
import * as real from "tinybench";
import { type FileTask, handOutFigures, holdAt, holdIfReached, isWanted, reading } from "./reading.js";

export * from "tinybench";

/** The file's own functions. Its Bench gets these only where the file has turned out to need their effects. */
const registered = new WeakMap<real.Task, Pick<FileTask, "fn" | "options">>();

const MADE_UP = { overriddenDuration: 1 };

function standIns(fn: real.Fn, options: real.FnOptions = {}): [real.Fn, real.FnOptions] {
  if (typeof fn !== "function") throw new TypeError("a task must be a function");
  return reading.request.callsOthers ? [fn, options] : [() => MADE_UP, { async: false }];
}

const realResult = Object.getOwnPropertyDescriptor(real.Task.prototype, "result")?.get;

/** Up to version 5, a result has the latency's statistics at its top too. */
function olderResult(this: real.Task): object {
  const result: real.Task["result"] = realResult?.call(this);
  return result.state === "completed" ? { ...result.latency, hz: result.throughput.mean, ...result } : result;
}

function register(task: real.Task, fn: real.Fn, options: real.FnOptions = {}): void {
  registered.set(task, { fn, options });
  Object.defineProperty(task, "result", { get: olderResult, configurable: true });
}

export class Task extends real.Task {
  constructor(bench: real.BenchLike, name: string, fn: real.Fn, options?: real.FnOptions) {
    super(bench, name, ...standIns(fn, options));
    register(this, fn, options);
  }
}

export class Bench extends real.Bench {
  readonly opts: real.BenchOptions;
  readonly todos: { name: string }[] = [];

  constructor(options: real.BenchOptions = {}) {
    const { name, throws, setup, teardown } = options;
    const others = reading.request.callsOthers ? { setup, teardown } : {};
    let hasRun = false;
    super({
      name,
      throws,
      time: 0,
      iterations: 1,
      warmupTime: 0,
      warmupIterations: 0,
      retainSamples: true,
      teardown: others.teardown,
      // However the file runs a task, tinybench comes here first.
      setup(task, mode) {
        hasRun = true;
        const [own, held] = [task && registered.get(task), holdIfReached()];
        if (held || task === undefined || own === undefined || mode === "warmup") return held;
        if (isWanted(name ? String(name) : undefined, String(task.name)))
          return holdAt({
            ...own,
            self: task,
            setup: (stage) => setup?.(task, stage),
            teardown: (stage) => teardown?.(task, stage),
          });
        handOutFigures();
        return others.setup?.(task, mode);
      },
    });
    this.opts = options;
    // A method in version 2, and a setting since.
    Object.assign(this, { warmup: async () => {} });
    // A file may only build a Bench, for another to run.
    reading.afterIdling.push(async () => hasRun || this.run());
  }

  override add(name: string, fn: real.Fn, options?: real.FnOptions): this {
    // Up to version 2, a second task of one name replaces the first.
    this.remove(name);
    super.add(name, ...standIns(fn, options));
    const task = this.getTask(name);
    if (task) register(task, fn, options);
    return this;
  }

  todo(name: string): this {
    this.todos.push({ name });
    return this;
  }

  runConcurrently(): Promise<real.Task[]> {
    return this.run();
  }

  async warmupConcurrently(): Promise<void> {}
}
