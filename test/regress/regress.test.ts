import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { backendSource, expectUsageError, folderWith, isRunning, ONE_CASE, start, writeFiles } from "../support/cli.js";
import { git, regress, repository, verdicts } from "../support/repositories.js";

const stateOf = (folder) =>
  [
    ["status", "--porcelain"],
    ["diff"],
    ["diff", "--cached"],
    ["stash", "list"],
    ["worktree", "list"],
    ["show-ref"],
  ].map((args) => git(folder, ...args));
const [RIGHT, WRONG] = [backendSource("lib"), backendSource("lib", "return out.fill(0);")];

it("times a ref against the working tree with its edits, and leaves the repository as it was", async () => {
  const folder = repository({
    "lib.mjs": RIGHT,
    "kept.mjs": `import "dependency"; ${backendSource("kept")}`,
    "gone.mjs": backendSource("gone"),
    notes: "1",
  });
  writeFiles(folder, { notes: "2", "node_modules/dependency/index.js": "" });
  git(folder, "stash");
  git(folder, "rm", "gone.mjs");
  writeFiles(folder, { "lib.mjs": WRONG, "new.mjs": backendSource("new") });
  const [before, temporary] = [stateOf(folder), folderWith()];
  const run = await regress(
    folder,
    ["--base", "main", "--threshold", "1e9", "--backend", "lib.mjs,kept.mjs,gone.mjs,new.mjs"],
    { TMPDIR: temporary },
  );
  expect(verdicts(run)).toEqual(["lib broken", "gone removed", "new added", "kept same"]);
  expect(run.json("out/comparison.json").rows[3].pairs).toBe(6);
  expect(run.code).toBe(1);
  expect([stateOf(folder), readdirSync(temporary)]).toEqual([before, []]);
});

it("builds both sides away from the working tree, from a folder below the root", async () => {
  const build = 'require("fs").cpSync("lib.mjs", "built/lib.mjs")';
  const folder = join(repository({ "pkg/lib.mjs": RIGHT, "pkg/build.cjs": build }), "pkg");
  writeFiles(folder, { "lib.mjs": WRONG });
  const run = await regress(folder, ["--base", "HEAD", "--build", "node build.cjs", "--backend", "built/lib.mjs"]);
  expect(verdicts(run)).toEqual(["lib broken"]);
  expect(existsSync(join(folder, "built"))).toBe(false);
});

it("takes a folder as the base, and calls a head that no longer loads broken", async () => {
  const run = await regress(folderWith({ "lib.mjs": "export default {" }), [
    "--base",
    folderWith({ "lib.mjs": RIGHT }),
    "--backend",
    "lib.mjs",
  ]);
  expect([verdicts(run), run.code]).toEqual([["lib broken"], 1]);
});

it("in matmark's own repository, loads a built-in backend from each tree", async () => {
  const folder = folderWith({
    "package.json": '{ "name": "matmark", "type": "module" }',
    "dist/backends/naive.js": backendSource("naive", "return out;"),
  });
  const base = folderWith({ "package.json": '{ "type": "module" }', "dist/backends/naive.js": backendSource("naive") });
  expect(verdicts(await regress(folder, ["--base", base, "--backend", "naive"]))).toEqual(["naive broken"]);
});

it.skipIf(process.platform === "win32")("cleans up after Ctrl-C during a build", async () => {
  const [folder, temporary] = [repository({ "lib.mjs": RIGHT }), folderWith()];
  const [before, pidFile] = [stateOf(folder), join(folderWith(), "pid")];
  const { child, done } = start(
    [
      "regress",
      ...ONE_CASE,
      "--base",
      "main",
      "--backend",
      "lib.mjs",
      "--build",
      'echo $$ > "$PID_FILE"; exec sleep 100',
    ],
    folder,
    { TMPDIR: temporary, PID_FILE: pidFile },
  );
  await expect.poll(() => existsSync(pidFile) && readFileSync(pidFile, "utf8"), { timeout: 60_000 }).toMatch(/\d\n/);
  child.kill("SIGINT");
  expect((await done).code).toBe(130);
  expect([stateOf(folder), readdirSync(temporary), isRunning(Number(readFileSync(pidFile, "utf8")))]).toEqual([
    before,
    [],
    false,
  ]);
});

describe("is exit 2, with the remedy, for", () => {
  const lib = ["--backend", "lib.mjs"];

  it.each(["nope", "main; touch hacked", "$(touch hacked)", "--output=hacked"])("the unknown ref %s", async (ref) => {
    const folder = repository({ "lib.mjs": RIGHT });
    expectUsageError(await regress(folder, [`--base=${ref}`, ...lib]), /neither a folder nor a commit.*git fetch/);
    expect(existsSync(join(folder, "hacked"))).toBe(false);
  });

  it("a shallow clone that lacks the base", async () => {
    const [origin, clone] = [repository({ "lib.mjs": RIGHT }), folderWith()];
    git(origin, "commit", "--allow-empty", "-m", "head");
    git(clone, "clone", "--depth", "1", pathToFileURL(origin).href, ".");
    expectUsageError(await regress(clone, ["--base", "HEAD~1", ...lib]), /shallow.*fetch-depth: 0/);
  });

  it("a branch that only the remote has", async () => {
    const folder = repository({ "lib.mjs": RIGHT });
    git(folder, "update-ref", "refs/remotes/origin/trunk", "HEAD");
    expectUsageError(await regress(folder, ["--base", "trunk", ...lib]), /did you mean "origin\/trunk"\?/);
  });

  it("a repository that git refuses, in git's own words", async () => {
    const env = { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1", GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };
    expectUsageError(
      await regress(repository({}), ["--base", "main", ...lib], env),
      /dubious ownership.*safe\.directory/,
    );
  });

  it("no repository", async () =>
    expectUsageError(await regress(folderWith(), ["--base", "main", ...lib]), /not a git repository/));

  it("a failing build", async () => {
    expectUsageError(
      await regress(repository({ "lib.mjs": RIGHT }), ["--base", "main", "--build", "exit 3", ...lib]),
      /build of base failed.*code 3/,
    );
  });

  it("a build product that base was never built to have", async () => {
    const folder = repository({ "built/lib.mjs": RIGHT });
    expectUsageError(
      await regress(folder, ["--base", "main", "--backend", "built/lib.mjs"]),
      /ignored by git and missing from base.*--build/,
    );
  });

  it("a backend outside both trees", async () => {
    const outside = join(folderWith({ "lib.mjs": RIGHT }), "lib.mjs");
    expectUsageError(await regress(repository({}), ["--base", "main", "--backend", outside]), /would be the same file/);
  });
});
