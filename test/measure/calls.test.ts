import { describe, expect, it } from "vitest";
import naive from "../../dist/backends/naive.js";
import { unpack } from "../../dist/benchmarks/pool.js";
import { selectCases } from "../../dist/benchmarks/select.js";
import { trialFor } from "../../dist/benchmarks/trial.js";
import { parseResults } from "../../dist/formats/read/results-file.js";
import { toCsv } from "../../dist/formats/write/csv.js";
import { toGithubAction } from "../../dist/formats/write/github-action.js";
import { compare } from "../../dist/index.js";
import { awaitedEntries } from "../../dist/measure/worker/awaited-entries.js";
import { firstResultMs } from "../../dist/measure/worker/first-result.js";
import { firstSession } from "../../dist/measure/worker/first-session.js";
import { createSession } from "../../dist/measure/worker/session.js";
import { machinesOf } from "../../dist/results/merge.js";
import { backendSource, expectUsageError, folderWith, matmark, ONE_CASE, ROOT, writeFiles } from "../support/cli.js";
import { everyRuntime } from "../support/programs.js";
import { regress, repository, verdicts } from "../support/repositories.js";
import { ONE_PRODUCT, outcomesOf, sweep } from "../support/sweep.js";

const [product] = selectCases({ suite: [], operation: ["gemm"], shape: ["2x2"], precision: ["f64"] });
const TRIAL = trialFor(product, 1);
const PACE = { roundMs: 0.01, windowMs: 0.01 };

describe("dependent calls", () => {
  /** Each keeps its entries in another way. */
  const keeping = (wrap, unwrap, more = {}) => ({
    name: "mine",
    precisions: ["f64"],
    matrix: (values) => wrap(Float64Array.from(values)),
    values: (matrix) => Array.from(unwrap(matrix)),
    multiply: (m, k, n) => (_out, a, b) => wrap(naive.multiply(m, k, n)(new Float64Array(m * n), unwrap(a), unwrap(b))),
    ...more,
  });
  const hidden = new WeakMap();
  const hide = (entries, handle = {}) => hidden.set(handle, entries) && handle;
  const open = (backend) => createSession(backend, () => performance.now()).open(TRIAL, 0, "dependent");

  it("reads the first and the last entry of each result before the next call", async () => {
    const events = [];
    const spied = (entries) => ({
      size: 2,
      entries,
      rows: new Proxy(entries, { get: (own, key) => events.push(key) && own[key] }),
    });
    const multiply = (m, k, n) => (_out, a, b) => {
      events.push("call");
      return spied(naive.multiply(m, k, n)(new Float64Array(4), a.entries, b.entries));
    };
    const backend = keeping(spied, (m) => m.entries, {
      multiply,
      entryPath: (_r, cols, i, j) => ["rows", i * cols + j],
    });
    const session = createSession(backend, () => performance.now());
    await session.open(TRIAL, 0, "dependent");
    await session.warm(0, PACE);
    events.length = 0;
    await session.round(0, PACE);
    expect(events.slice(-6)).toEqual(["call", "0", "3", "call", "0", "3"]);
    expect(await session.finish(TRIAL, 0, true)).toMatchObject({ status: "ok" });
  });

  it("finds entries in a library's own objects, and in a view of its memory", async () => {
    const nested = keeping(
      (entries) => ({ rows: 2, data: [[...entries.slice(0, 2)], [...entries.slice(2)]] }),
      ({ data }) => data.flat(),
    );
    const viewed = keeping(hide, (handle) => hidden.get(handle), {
      values: (handle) => hidden.get(handle),
      multiply: (m, k, n) => (out, a, b) =>
        naive.multiply(m, k, n)(...[out, a, b].map((each) => hidden.get(each))) && out,
    });
    expect(outcomesOf([await open(nested), await open(viewed)])).toEqual(["ok", "ok"]);
  });

  it("gives no time where waiting would cost a copy", async () => {
    expect(await open(keeping(hide, (handle) => hidden.get(handle)))).toMatchObject({
      status: "unsupported",
      reason: expect.stringContaining("only through a copy"),
    });
  });

  it("waits for no entry that is the same in every set of inputs", () => {
    const trial = trialFor(product, 1);
    const { values } = unpack(trial.pool).outputs[0];
    for (let at = 0; at < values.length; at += 4) values[at] = 1;
    expect([TRIAL, trial].map(awaitedEntries)).toEqual([[[0, 3]], [[1, 3]]]);
  });

  it("runs every default backend but the batches, on a product and on a whole step", async () => {
    const results = await sweep({
      calls: "dependent",
      operation: "gemm,transform-box",
      shape: "3x3",
      precision: "f64",
    });
    const untimed = results.filter(({ status }) => status !== "ok");
    expect(untimed).toEqual(results.filter(({ batch }) => batch > 1));
    expect(new Set(outcomesOf(untimed))).toEqual(new Set(["takes batches, whose items cannot wait for each other"]));
  });
});

describe("a first call", () => {
  it("counts the import and the backend's own functions, and none of the harness's work", async () => {
    let ms = 0;
    const taking =
      (cost, member) =>
      (...args) => {
        ms += cost;
        return member(...args);
      };
    const backend = { ...naive, multiply: taking(20, (...sizes) => taking(3, naive.multiply(...sizes))) };
    const session = firstSession(
      taking(100, async () => ({ default: backend })),
      () => ms,
    );
    expect(await session.first(TRIAL)).toEqual({ status: "ok", ns: 123e6 });
    // This clock moves whenever it is read, and so between the backend's functions too.
    let reads = 0;
    expect(await firstResultMs({ default: naive }, TRIAL, () => reads++)).toBe(reads / 2);
  });

  it("has no time unless its answer is right, even if later ones are", async () => {
    const wrongWhenFresh = backendSource("mine", "right(out, a, b); if (isFresh) out[0]++; return out;").replace(
      "export default",
      "const isFresh = process.argv[2].includes('\"first\"'); export default",
    );
    const results = await sweep(
      { ...ONE_PRODUCT, calls: "first", backend: "./mine.mjs" },
      folderWith({ "mine.mjs": wrongWhenFresh }),
    );
    expect(results).toMatchObject([{ status: "wrong" }]);
  });

  it("loads TypeScript, and JavaScript that only matmark's loader resolves", async () => {
    const folder = folderWith({
      "typed.ts": backendSource("typed"),
      "inner.js": "exports.nothing = 0;",
      "loose.mjs": `import "./inner"; ${backendSource("loose")}`,
    });
    expect(
      outcomesOf(await sweep({ ...ONE_PRODUCT, calls: "first", backend: "./typed.ts,./loose.mjs" }, folder)),
    ).toEqual(["ok", "ok"]);
  });

  for (const [runtime, isMissing] of everyRuntime()) {
    it.skipIf(isMissing)(`holds the import of a backend and of a bench file, in ${runtime}`, async () => {
      const wait = "for (const end = performance.now() + 30; performance.now() < end; );";
      const folder = folderWith({
        "mine.mjs": `${wait} ${backendSource("mine")}`,
        "own.bench.mjs": `import { Bench } from "tinybench"; ${wait} await new Bench().add("task", () => 1).run();`,
      });
      const options = { ...ONE_PRODUCT, calls: "first", runtime, backend: "./mine.mjs", bench: "own.bench.mjs" };
      expect((await sweep(options, folder)).map(({ medianNs }) => medianNs >= 30e6)).toEqual([true, true]);
    });
  }

  it("is what regress compares, and says so", async () => {
    const folder = repository({ "mine.mjs": backendSource("mine") });
    writeFiles(folder, { "mine.mjs": `await new Promise((done) => setTimeout(done, 250)); ${backendSource("mine")}` });
    const run = await regress(folder, ["--base", "main", "--backend", "./mine.mjs", "--calls", "first"]);
    expect([verdicts(run), run.json("out/comparison.json").calls]).toEqual([["mine slower"], "first"]);
    for (const text of [run.stdout, run.read("out/comparison.md"), run.read("out/comparison.html")])
      expect(text).toContain("Each time is from before the import");
    const [{ headNs }] = run.json("out/comparison.json").rows;
    expect(run.stdout).toMatch(/head ms/);
    expect(Number(/mine +\S+ +(\S+)/.exec(run.stdout)[1].replace(",", "")) / (headNs / 1e6)).toBeCloseTo(1, 1);
  });
});

it.each([
  [["--calls", "cold"], /calls must be independent, dependent or first/],
  [["--calls", "dependent", "--bench", ROOT], /give --calls independent or first/],
])("refuses %j", async (args, cause) => {
  expectUsageError(await matmark(["run", ...args]), cause);
});

it("keeps kinds of calls apart in every file, comparison and report", async () => {
  const run = await matmark(["run", ...ONE_CASE, "--backend", "naive", "--calls", "dependent"]);
  const data = run.json("out/results.json");
  const older = { ...data, settings: { ...data.settings, calls: undefined } };
  expect(run.stdout).toContain("ns per dependent call");
  expect(run.read("out/report.html")).toContain("Each call waited");
  expect(toGithubAction(data)).toContain('"gemm 4x4 f64 naive, dependent calls"');
  expect([data, older].map((each) => parseResults(Buffer.from(toCsv(each)), {}, () => {}).settings.calls)).toEqual([
    "dependent",
    undefined,
  ]);
  expect(() => compare(older, data)).toThrow("base was timed with --calls independent and head with --calls dependent");
  expect(compare(older, { ...data, settings: { ...data.settings, calls: "independent" } }).passed).toBe(true);
  const labels = machinesOf([older, data].map((each) => ({ file: "", data: each }))).map(({ label }) => label);
  expect(labels).toEqual([labels[0], `${labels[0]}, dependent calls`]);
});
