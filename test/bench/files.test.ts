// Bench files as people write them. No project here has tinybench or vitest installed.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { expectUsageError, folderWith, matmark } from "../support/cli.js";
import { sweep, tasksOf } from "../support/sweep.js";

const TINY = 'import { Bench } from "tinybench";';
const timed = async (files, more = {}) => tasksOf(await sweep({ bench: ".", ...more }, folderWith(files)));

/** Each group with its tasks, on a line. */
async function listed(files, ...args) {
  const run = await matmark(["list", ...(args.length > 0 ? args : ["--bench", "."])], folderWith(files));
  expect(run.code, run.stderr).toBe(0);
  return Object.assign(
    run.stdout
      .trim()
      .split("\n\n")
      .map((group) => group.replace(/( \(.*\))?\n +/g, " | ")),
    { said: run.stderr },
  );
}

describe("a tinybench file", () => {
  it("may be written for version 2, and as CommonJS", async () => {
    const source = `const { Bench, Task, hrtimeNow } = require("tinybench");
      (async () => {
        const bench = new Bench({ now: hrtimeNow }).add("a", () => 1).add("a", () => 2).todo("later");
        await bench.warmup();
        await bench.run();
        const { hz, mean, rme, samples } = bench.tasks[0].result;
        if (!(hz > 0 && mean > 0 && rme >= 0 && samples.length > 0 && process.argv.length === 2)) throw new Error("no");
        await new Task(new Bench({ name: "alone" }), "b", () => 3).run();
        await new Bench().add("a", () => 4).runConcurrently();
        process.exit(0);
      })();`;
    expect(await timed({ "old.cjs": source })).toEqual(["old.cjs: a", "alone: b", "old.cjs #2: a"]);
  });

  it("times each task where no other has run, so that their order cannot matter", async () => {
    const source = `${TINY} const seen = new Set(), bench = new Bench();
      for (const name of "abc") bench.add(name, () => { if (seen.add(name).size > 1) throw new Error("shared"); });
      await bench.run();`;
    expect(await timed({ "f.mjs": source })).toEqual(["f.mjs: a", "f.mjs: b", "f.mjs: c"]);
  });

  it("loses only the task that hangs, exits or rejects", async () => {
    const source = `${TINY} await new Bench({ name: "g" }).add("hangs", () => { for (;;); }).add("exits", () => process.exit(3))
      .add("rejects", () => Promise.reject(new Error("no"))).add("fine", () => 1).run();`;
    expect(await timed({ "f.mjs": source }, { timeout: 2 })).toEqual([
      "g: hangs: it timed out after 2 s (see --timeout)",
      "g: exits: its process exited with code 3",
      "g: rejects: the task threw Error: no (at f.mjs:2)",
      "g: fine",
    ]);
  });

  it("has its earlier tasks called, if it cannot go on without what they do", async () => {
    const source = `${TINY} let made; await new Bench({ name: "first" }).add("makes", () => { made = [1]; }).run();
      const { length } = made; await new Bench({ name: "second" }).add("uses", () => length).run();`;
    expect(await timed({ "f.mjs": source })).toEqual(["first: makes", "second: uses"]);
  });

  it("gets a warning if it throws after a run(), and may leave its Bench for another to run", async () => {
    const groups = await listed({
      "stops.mjs": `${TINY} await new Bench().add("a", () => 1).run(); throw new Error("late");`,
      "unrun.mjs": `${TINY} export default new Bench().add("b", () => 1);`,
    });
    expect([...groups]).toEqual(["stops.mjs | a", "unrun.mjs | b"]);
    expect(groups.said).toMatch(/"stops.mjs" stopped after a run\(\).*Error: late \(at stops.mjs:1\)/);
  });

  it("saves nothing after run(), by any road, but may write what its tasks need", async () => {
    const source = `${TINY} import fs, { appendFileSync } from "node:fs"; import { writeFile, open } from "node:fs/promises";
      import { execSync } from "node:child_process"; import { tmpdir } from "node:os";
      const [stream, descriptor] = [fs.createWriteStream("stream"), fs.openSync("descriptor", "w")];
      process.on("exit", () => fs.writeFileSync("exit", "made up"));
      fs.writeFileSync("fixture", "input");
      await new Bench().add("writes", () => fs.existsSync("task") || fs.writeFileSync("task", fs.readFileSync("fixture"))).run();
      setInterval(() => fs.writeFileSync("timer", "made up"), 1).unref();
      stream.end("made up"); fs.writeSync(descriptor, "made up"); appendFileSync("append", "made up");
      await writeFile(new URL("promise", import.meta.url), "made up"); await (await open("handle", "w")).write("made up");
      await new Promise((resolve) => fs.writeFile("callback", "made up", resolve));
      fs.rmSync("removed"); fs.renameSync("renamed", "new"); fs.writeFileSync("new", "made up");
      try { execSync("echo made up > shell"); } catch {}
      const own = fs.mkdtempSync("temporary"); fs.writeFileSync(own + "/input", "1"); fs.readFileSync(own + "/input"); fs.rmSync(own, { recursive: true });
      await new Bench().add("second", () => 1).run();`;
    const names = "stream descriptor exit append promise handle callback removed renamed shell timer".split(" ");
    const folder = folderWith({ "f.mjs": source, ...Object.fromEntries(names.map((name) => [name, "own"])) });
    expect(tasksOf(await sweep({ bench: "f.mjs" }, folder))).toEqual(["f.mjs: writes", "f.mjs: second"]);
    expect(readdirSync(folder).sort()).toEqual([...names, "f.mjs", "fixture", "task"].sort());
    expect([...names, "task"].map((name) => readFileSync(join(folder, name), "utf8"))).toEqual([
      ...names.map(() => "own"),
      "input",
    ]);
  });
});

describe("a vitest file", () => {
  const vitest = (body) => `import { afterAll, bench, describe, it, test, vi } from "vitest";\n${body}`;

  it("skips and picks as vitest does", async () => {
    const groups = await listed({
      "a.bench.js": vitest(`bench("top", () => {}); bench.skip("no", () => {}); bench.todo("no");
        bench.skipIf(true)("no", () => {}); bench.runIf(false)("no", () => {}); bench.runIf(true)(function named() {}, () => {});
        describe.skip("no", () => bench("no", () => {}));
        describe.each([[1, "x"], [2, "y"]])("%d of %s", (n) => bench("n" + n, () => {}));
        describe.for([{ size: 3 }])("size $size", ({ size }) => bench("s" + size, () => {}));`),
      "b.bench.js":
        vitest(`bench("no", () => {}); describe("g", () => { bench.only("only", () => {}); bench("no", () => {}); });
        describe.only("h", () => bench("in only", () => {}));`),
      "c.bench.js": `describe("global", () => bench("too", () => {}));`,
    });
    expect([...groups]).toEqual([
      "a.bench.js | top | named",
      "1 of x | n1",
      "2 of y | n2",
      "size 3 | s3",
      "g | only",
      "h | in only",
      "global | too",
    ]);
  });

  it("has a test fail alone, and never saves what its tests have collected", async () => {
    const source = vitest(`import fs from "node:fs"; const all = [];
      afterAll(() => fs.writeFileSync("figures", JSON.stringify(all)));
      test("early", () => { throw new Error("no"); });
      test("skipped", ({ skip }) => skip());
      describe("d", () => it("t", async ({ bench }) => {
        all.push(await bench.compare(bench("new", { writeResult: "figures" }, () => 1), bench.from("old", "figures")));
      }));`);
    const folder = folderWith({ "f.bench.js": source, figures: "own" });
    expect(tasksOf(await sweep({ bench: "." }, folder))).toEqual([
      "d > t: new",
      "early: (set-up): Error: no (at f.bench.js:4)",
    ]);
    expect(readFileSync(join(folder, "figures"), "utf8")).toBe("own");
  });

  it.each([
    [
      ["--bench", "mock.bench.js"],
      /"mock.bench.js" did not load: vi\.mock works only under vitest.*\(at mock.bench.js:2\)/,
    ],
    [["--bench", "none.bench.js"], /has no task to run/],
    [["--bench", "absent.js"], /there is no file at/],
    [["--bench", "**/*.absent.js"], /holds no bench file/],
    [["--bench", "fine.bench.js", "--filter", "z"], /matches no task/],
    [["--bench", "fine.bench.js", "--filter", "("], /filter is not a regular expression/],
    [["--bench", "fine.bench.js", "--backend", "naive"], /use no backend/],
    [["--filter", "a"], /give --bench too/],
  ])("is exit 2 for %j", async (args, cause) => {
    const files = {
      "mock.bench.js": vitest('vi.mock("./x");'),
      "none.bench.js": "",
      "fine.bench.js": vitest('bench("a", () => {});'),
    };
    expectUsageError(await matmark(["run", ...args], folderWith(files)), cause);
  });
});

describe("the selection", () => {
  const file = (name) =>
    `${TINY} await new Bench({ name: ${JSON.stringify(name)} }).add("one", () => 1).add("two", () => 2).run();`;
  const files = {
    "a/x.mjs": file("g"),
    "b/x.mjs": file("g"),
    "b/y.mjs": file("h"),
    "b/helper.mjs": "throw 1",
    "b/node_modules/z.mjs": file("z"),
  };

  it.each([
    [
      ["--bench", "b"],
      ["g | one | two", "h | one | two"],
    ],
    [
      ["--bench", "{a,b}/x.mjs"],
      ["a/x.mjs > g | one | two", "b/x.mjs > g | one | two"],
    ],
    [
      ["--bench", "a/x.mjs", "b/y.mjs", "--filter", "^two$"],
      ["g | two", "h | two"],
    ],
    [["--bench", "b/**", "--filter", "h > o"], ["h | one"]],
  ])("%j", async (args, groups) => expect([...(await listed(files, ...args))]).toEqual(groups));

  it.each(["steps", "steps/*.mjs"])("of formulas may be %s", async (given) => {
    const formula = (
      name,
    ) => `import { formula, general } from ${JSON.stringify(new URL("../../dist/formula/index.js", import.meta.url).href)};
      export default formula({ name: "${name}", inputs: { a: general(2, 2) }, compute: ({ a }) => ({ b: a.add(a) }) });`;
    const steps = { "steps/p.mjs": formula("p"), "steps/q.mjs": formula("q"), "steps/helper.mjs": "throw 1" };
    expect((await listed(steps, "--operation", given, "--backend", "naive"))[0]).toMatch(
      /yours +p +2x2.*yours +q +2x2/,
    );
  });
});
