/** What a bench file gets for "vitest": the `bench` of version 4 and before, and the tests of version 5. */
import type { BenchOptions, Fn, FnOptions } from "tinybench";
import { fieldOf } from "../../language/describe.js";
import { holdAt, isWanted, reading } from "./reading.js";
import { currentSuite, type Marks, runSuites, type Suite, suiteAt } from "./suites.js";
import { Bench, Task } from "./tinybench.js";

reading.afterLoading.push(runSuites);

const titleText = (name: unknown): string => (typeof name === "function" ? name.name || "<anonymous>" : String(name));
const groupAt = (path: string[]): string | undefined => path.filter(Boolean).join(" > ") || undefined;

type Declare = (marks: Marks, name: string, body: CallableFunction | undefined, options: object) => void;

/** The name of one row of an `each`: "%s" and its kin take the row's values in turn, and "$key" a field of the first. */
function rowName(template: string, values: unknown[], index: number): string {
  const text = (value: unknown): string => (typeof value === "object" ? JSON.stringify(value) : titleText(value));
  const rest = [...values];
  return template.replace(/%[sdifjoO#$%]|\$[\w.]*\w/g, (mark) => {
    if (mark[0] === "%") return String({ "%%": "%", "%#": index, "%$": index + 1 }[mark] ?? text(rest.shift()));
    const field = mark
      .slice(1)
      .split(".")
      .reduce(fieldOf, /^\$\d/.test(mark) ? values : values[0]);
    return field === undefined ? mark : text(field);
  });
}

/** Gives a declaring function its `.skip`, `.only`, `.each` and the rest. Its options may stand before or after its body. */
function chainable(declare: Declare, marks: Marks = {}): CallableFunction {
  const call = (name: unknown, ...rest: unknown[]): void => {
    const options: object = rest.find((each) => typeof each === "object" && each !== null) ?? {};
    const own = {
      skip: marks.skip || Boolean(fieldOf(options, "skip") || fieldOf(options, "todo")),
      only: marks.only || Boolean(fieldOf(options, "only")),
    };
    declare(
      own,
      titleText(name),
      rest.find((each) => typeof each === "function"),
      options,
    );
  };
  const marked = (more: Marks): CallableFunction => chainable(declare, { ...marks, ...more });
  const forRows =
    (spreads: boolean) =>
    (rows: unknown[]) =>
    (name: unknown, ...rest: unknown[]): void => {
      if (fieldOf(rows, "raw")) refuse("each with a table in a template");
      for (const [index, row] of rows.entries()) {
        const values = Array.isArray(row) ? row : [row];
        const withRow = (body: unknown): unknown =>
          typeof body === "function" ? (context: unknown) => (spreads ? body(...values) : body(row, context)) : body;
        call(rowName(titleText(name), values, index), ...rest.map(withRow));
      }
    };
  const chains = {
    skip: { skip: true },
    todo: { skip: true },
    only: { only: true },
    concurrent: {},
    sequential: {},
    shuffle: {},
  };
  for (const [word, more] of Object.entries(chains)) Object.defineProperty(call, word, { get: () => marked(more) });
  return Object.assign(call, {
    skipIf: (condition: unknown) => marked(condition ? { skip: true } : {}),
    runIf: (condition: unknown) => marked(condition ? {} : { skip: true }),
    each: forRows(true),
    for: forRows(false),
    extend: () => refuse("test.extend"),
  });
}

function refuse(name: string): never {
  throw new Error(`${name} works only under vitest itself, so matmark cannot run this`);
}

export const describe = chainable((marks, name, body) => {
  const parent = currentSuite();
  parent.children.push(suiteAt([...parent.path, name], marks, () => body?.(test)));
});

export const bench = chainable((marks, name, body = () => {}, options: BenchOptions) => {
  const suite = currentSuite();
  const group = groupAt(suite.path);
  const run = (): Promise<never> => {
    const self = new Task(new Bench(), name, () => {});
    return holdAt({
      fn: body as Fn,
      self,
      options: {},
      setup: (mode) => options.setup?.(self, mode),
      teardown: (mode) => options.teardown?.(self, mode),
    });
  };
  suite.children.push({ ...marks, group, isTest: false, isDue: () => isWanted(group, name), run });
});

interface Registration {
  name: string;
  fn?: Fn;
  options?: FnOptions;
  run(options?: BenchOptions): Promise<unknown>;
}

/** The `bench` that a test of version 5 is given. */
function benchIn(group: string | undefined): CallableFunction {
  async function compare(all: Registration[], options?: BenchOptions): Promise<{ get(name: string): unknown }> {
    const own = new Bench({ ...options, name: group, throws: true });
    for (const { name, fn, options } of all) if (fn) own.add(name, fn, options);
    await own.run();
    // A result that vitest has stored is not read. Any figures will do in its place, as they do for the others.
    const results = own.tasks.map(({ name, result }) => ({ ...result, name }));
    return { get: (name) => results.find((result) => result.name === name) ?? storedResult(name) };
  }
  const registration = (name: string, fn?: Fn, options?: FnOptions): Registration => {
    const own: Registration = {
      name,
      fn,
      options,
      run: async (settings) => (await compare([own], settings)).get(name),
    };
    return own;
  };
  return Object.assign(
    (name: unknown, first: Fn | FnOptions, second?: Fn) =>
      typeof first === "function" ? registration(titleText(name), first) : registration(titleText(name), second, first),
    {
      from: (name: unknown) => registration(titleText(name)),
      compare: (...args: (Registration | BenchOptions)[]) =>
        compare(
          args.filter((each) => "run" in each),
          args.find((each) => !("run" in each)),
        ),
    },
  );
}

function storedResult(name: string): object {
  const statistics = new Proxy({}, { get: () => 1 });
  return { name, latency: statistics, throughput: statistics, period: 1, totalTime: 1 };
}

const SKIPPED = Symbol("skipped");

export const test = chainable((marks, name, body) => {
  const suite = currentSuite();
  const group = groupAt([...suite.path, name]);
  const skip = (condition: unknown = true): void => {
    if (condition) throw SKIPPED;
  };
  const context = {
    bench: benchIn(group),
    task: { name },
    expect,
    skip,
    signal: new AbortController().signal,
    annotate: async () => {},
    onTestFinished,
    onTestFailed,
  };
  const run = async (): Promise<void> => {
    try {
      await body?.(context);
    } catch (error) {
      if (error !== SKIPPED) throw error;
    }
  };
  const { task } = reading.request;
  suite.children.push({ ...marks, group, isTest: true, isDue: () => task === undefined || task.group === group, run });
});

const hook =
  (kind: keyof Suite["hooks"]) =>
  (fn: CallableFunction): void => {
    currentSuite().hooks[kind].push(() => fn({}));
  };

export const [beforeAll, afterAll, beforeEach, afterEach] = (
  ["beforeAll", "afterAll", "beforeEach", "afterEach"] as const
).map(hook);
export const onTestFinished = (fn: CallableFunction): void => void reading.afterTiming.unshift(() => fn({}));
export const onTestFailed = (): void => {};
export { describe as suite, test as it };

/** Any chain of members and calls does nothing. A file's assertions are mostly about figures, which are made up here. */
const inert: CallableFunction = new Proxy(() => {}, {
  get: (_, key) => (key === "then" ? undefined : inert),
  apply: () => inert,
});

export { inert as assert, inert as assertType, inert as expectTypeOf };
export const expect = inert;

const refusing = (name: string): object =>
  new Proxy(() => refuse(name), { get: (_, key) => () => refuse(`${name}.${String(key)}`) });

export const [vi, vitest, inject, aroundAll, aroundEach] = ["vi", "vitest", "inject", "aroundAll", "aroundEach"].map(
  refusing,
);
