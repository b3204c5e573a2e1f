// The library is right on base and wrong on head, so "broken" shows that each side ran its own, with no clock involved.
import { mkdirSync, readdirSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { backendSource, folderWith, matmark, ROOT, writeFiles } from "../support/cli.js";
import { everyRuntime } from "../support/programs.js";
import { git, regress, repository, verdicts } from "../support/repositories.js";

const [RIGHT, WRONG] = [backendSource("lib"), backendSource("lib", "return out.fill(0);")];
const ADAPTER = 'export { default } from "./lib.mjs";';
const outcomeOf = (run) => [run.code, ...verdicts(run)];
const against = (base, backend) => ["--base", base, "--threshold", "1e9", "--backend", backend];

describe("a formula", () => {
  const formula = (name) => `import { formula, general } from "matmark/formula";
    import { twice } from "../src/lib.mjs";
    export default formula({ name: "${name}", inputs: { a: general(4, 4) }, compute: ({ a }) => ({ b: a.scale(2) }),
      baseline(out, { a }) { for (let i = 0; i < 16; i++) out.b[i] = twice(a[i]); } });`;
  const lib = (sign) => `export const twice = (x) => ${sign}2 * x;`;

  function project(tracked, edits) {
    const folder = repository({ "src/lib.mjs": lib(""), ...tracked });
    writeFiles(folder, edits);
    mkdirSync(join(folder, "node_modules"));
    symlinkSync(ROOT, join(folder, "node_modules/matmark"), "junction");
    const flags = ["--quick", "--precision", "f64", "--budget", "0", "--threshold", "1e9", "--out", "out"];
    return (...args) => matmark(["regress", "--base", "HEAD", "--operation", "bench/f.mjs", ...flags, ...args], folder);
  }

  it.for(everyRuntime())("has its baseline call each tree's library, in %s", async ([runtime, missing], { skip }) => {
    skip(missing);
    const run = project({ "bench/f.mjs": formula("f") }, { "src/lib.mjs": lib("-") });
    expect(outcomeOf(await run("--backend", "baseline", "--runtime", runtime))).toEqual([1, "baseline broken"]);
  });

  it("is each tree's own for a library too, and brings its baseline unasked", async () => {
    const files = { "bench/f.mjs": formula("f").replace("general(4, 4)", "general(5, 5)") };
    const run = await project({ "bench/f.mjs": formula("f") }, files)("--backend", "gl-matrix");
    expect(outcomeOf(run)).toEqual([1, "gl-matrix broken", "baseline broken"]);
  });

  it("that is new runs base's library, and its baseline is not called built-in", async () => {
    const run = await project({}, { "bench/f.mjs": formula("f") })("--backend", "baseline,naive");
    expect([outcomeOf(run), run.stdout.includes("Built-in")]).toEqual([[0, "naive added", "baseline same"], false]);
  });
});

it("is not misled by what git sets for a hook, in a package of a linked worktree", async () => {
  const [main, linked] = [repository({ "pkg/lib.mjs": RIGHT }), join(folderWith(), "linked")];
  git(main, "worktree", "add", linked);
  writeFiles(linked, { "pkg/lib.mjs": WRONG });
  const gitDir = join(main, ".git/worktrees/linked");
  const env = { GIT_DIR: gitDir, GIT_INDEX_FILE: join(gitDir, "index") };
  const build = ["--build", 'node -e "process.exitCode = process.env.GIT_DIR ? 1 : 0"'];
  const run = await regress(join(linked, "pkg"), [...against("HEAD", "lib.mjs"), ...build], env);
  expect(outcomeOf(run)).toEqual([1, "lib broken"]);
});

it("lets each side read its own tree's files from the current folder", async () => {
  const reading = backendSource("lib", "return isRight ? right(out, a, b) : out;");
  const folder = repository({
    "lib.mjs": `import fs from "node:fs"; const isRight = fs.readFileSync("data", "utf8") === "right"; ${reading}`,
    data: "right",
  });
  writeFiles(folder, { data: "wrong" });
  expect(outcomeOf(await regress(folder, against("HEAD", "lib.mjs")))).toEqual([1, "lib broken"]);
});

it("compares any two commits, whatever the working tree holds", async () => {
  const folder = repository({ "lib.mjs": RIGHT });
  writeFiles(folder, { "lib.mjs": WRONG });
  git(folder, "commit", "-am", "wrong");
  writeFiles(folder, { "lib.mjs": RIGHT, "new.mjs": ADAPTER });
  const run = await regress(folder, [...against("HEAD~1", "new.mjs"), "--head", "HEAD"]);
  expect(outcomeOf(run)).toEqual([1, "lib broken"]);
  expect(run.json("out/comparison.json").head.environment.commit).toBe(git(folder, "rev-parse", "HEAD").trim());
});

describe("a renamed backend is followed", () => {
  const moved = (folder) => git(folder, "mv", "mine.mjs", "adapter.mjs");

  it.each([
    ["by its new name", "adapter.mjs", moved, WRONG],
    ["by its old name", "mine.mjs", moved, WRONG],
    ["when git has not heard of it", "adapter.mjs", (at) => renameSync(`${at}/mine.mjs`, `${at}/adapter.mjs`), WRONG],
    ["when it is rewritten after git mv", "adapter.mjs", moved, WRONG.replace(/\s+/g, " ")],
  ])("%s", async (_name, given, move, source) => {
    const folder = repository({ "mine.mjs": RIGHT });
    move(folder);
    writeFiles(folder, { "adapter.mjs": source });
    const run = await regress(folder, against("HEAD", given));
    expect(outcomeOf(run)).toEqual([1, "lib broken"]);
    expect(run.json("out/comparison.json").rows[0].baseNs).toBeGreaterThan(0);
  });
});

describe("a new adapter", () => {
  it.each(["a ref", "a folder"])("runs the library of base, which is %s", async (kind) => {
    const [folder, old] = [repository({ "lib.mjs": RIGHT }), folderWith({ "lib.mjs": RIGHT })];
    writeFiles(folder, { "lib.mjs": WRONG, "new.mjs": ADAPTER });
    const run = await regress(folder, against(kind === "a ref" ? "HEAD" : old, "new.mjs"));
    expect(run.json("out/comparison.json").rows).toMatchObject([{ verdict: "broken", baseNs: expect.any(Number) }]);
    expect(readdirSync(old)).toEqual(["lib.mjs"]);
  });

  it.each([
    ["holds all its code", { "new.mjs": RIGHT }, /ran none of base's own code/],
    ["imports what base lacks", { "new.mjs": ADAPTER, "lib.mjs": RIGHT }, /on base, .* did not load/],
  ])("that %s is exit 2, unless that is allowed", async (_name, files, cause) => {
    const folder = repository({});
    writeFiles(folder, files);
    const run = await regress(folder, against("HEAD", "new.mjs"));
    expect([outcomeOf(run), run.stderr]).toEqual([[2, "lib added"], expect.stringMatching(cause)]);
    expect((await regress(folder, [...against("HEAD", "new.mjs"), "--allow-empty"])).code).toBe(0);
  });

  it("is not vouched for by a built-in backend, and is broken if it is wrong", async () => {
    const folder = repository({ "lib.mjs": WRONG });
    writeFiles(folder, { "own.mjs": RIGHT, "new.mjs": ADAPTER });
    expect(outcomeOf(await regress(folder, against("HEAD", "own.mjs,naive")))).toEqual([2, "lib added", "naive same"]);
    expect(outcomeOf(await regress(folder, against("HEAD", "new.mjs")))).toEqual([1, "lib broken"]);
  });
});

it.each([
  [2, []],
  [0, ["--shard", "1/1"]],
  [0, ["--shard", "2/2"]],
])("is exit %d if no case is supported, with %j", async (code, shard) => {
  const folder = repository({ "lib.mjs": backendSource("lib", undefined, "multiply() {}") });
  expect(outcomeOf(await regress(folder, [...against("HEAD", "lib.mjs"), ...shard]))).toEqual([code]);
});
