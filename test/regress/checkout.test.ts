import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterEach, describe, expect, it, vi } from "vitest";
import { checkOut } from "../../src/regress/checkout.js";
import { filesIn } from "../../src/regress/lend.js";
import { Repository } from "../../src/regress/repository.js";
import { backendSource, folderWith, writeFiles } from "../support/cli.js";
import { git, regress, repository, verdicts } from "../support/repositories.js";

afterEach(() => vi.unstubAllEnvs());

function commit(folder, files) {
  writeFiles(folder, files);
  git(folder, "add", ".");
  git(folder, "commit", "-m", "next");
}

function cloneOf(origin, ...flags) {
  const clone = folderWith();
  git(origin, "config", "uploadpack.allowFilter", "true");
  git(clone, "-c", "protocol.file.allow=always", "clone", ...flags, pathToFileURL(origin).href, ".");
  return clone;
}

/** Each commit's files with their text, and how often git fetched. */
function written(folder, ...refs) {
  const [trace, said] = [join(folderWith({ trace: "" }), "trace"), []];
  vi.stubEnv("GIT_TRACE", trace);
  const checkouts = refs.map((ref) => ({ commit: git(folder, "rev-parse", ref).trim(), into: folderWith() }));
  const before = readdirSync(join(folder, ".git"), { recursive: true });
  checkOut(new Repository(folder, folderWith()), checkouts, (line) => said.push(line));
  expect(readdirSync(join(folder, ".git"), { recursive: true })).toEqual(before);
  const trees = checkouts.map(({ into }) =>
    Object.fromEntries(
      filesIn(into).map((file) => [file.replaceAll("\\", "/"), readFileSync(join(into, file), "utf8")]),
    ),
  );
  return { trees, said, fetches: readFileSync(trace, "utf8").match(/built-in: git fetch/g)?.length ?? 0 };
}

describe("a partial clone", () => {
  const version = (n) => ({
    top: `top ${n}`,
    "in/a": `a ${n}`,
    [`in/${n}/b`]: `b ${n}`,
    "far/c": `c ${n}`,
    [`far/${n}`]: `${n}`,
  });
  const origin = repository(version(1));
  for (const n of [2, 3]) {
    git(origin, "rm", "-r", "in", "far");
    commit(origin, version(n));
  }

  it.each(["blob:none", "tree:0"])("with %s fetches two commits' files at once, and not into .git", (filter) => {
    const { trees, fetches } = written(cloneOf(origin, `--filter=${filter}`), "HEAD~2", "HEAD~1");
    expect([trees, fetches]).toMatchObject([[version(1), version(2)], 1]);
  });

  it("that is sparse leaves out of base what it leaves out of head", () => {
    const clone = cloneOf(origin, "--filter=blob:none", "--sparse");
    git(clone, "sparse-checkout", "set", "in");
    const { trees, fetches } = written(clone, "HEAD~2");
    expect([Object.keys(trees[0]), fetches]).toEqual([[".gitignore", "in/1/b", "in/a", "top"], 1]);
  });

  it("says so if its remote is out of reach", () => {
    const clone = cloneOf(origin, "--filter=blob:none");
    git(clone, "remote", "set-url", "origin", join(clone, "gone"));
    expect(() => written(clone, "HEAD~1")).toThrow(/could not check out .*does not appear to be a git repository/);
  });
});

describe.skipIf(process.platform === "win32")("an LFS file", () => {
  const pointer = (id) => `version https://git-lfs.github.com/spec/v1\noid sha256:${id}\n`;

  it.each([
    ["stays a pointer where head's is one", pointer(2), "false", pointer(1)],
    ["gets its content where head's has", "content", "echo content", "content\n"],
  ])("%s", (_name, onHead, smudge, expected) => {
    // The machine's own settings may name the real LFS.
    vi.stubEnv("GIT_CONFIG_NOSYSTEM", "1").stubEnv("GIT_CONFIG_GLOBAL", "/dev/null");
    const folder = repository({ ".gitattributes": "*.bin filter=lfs", "kept.bin": pointer(1), "gone.bin": pointer(1) });
    git(folder, "rm", "gone.bin");
    writeFiles(folder, { "kept.bin": onHead });
    for (const [name, value] of Object.entries({ smudge, required: "true" }))
      git(folder, "config", `filter.lfs.${name}`, value);
    expect(written(folder, "HEAD").trees[0]).toMatchObject({ "kept.bin": expected, "gone.bin": expected });
  });
});

describe("a submodule", () => {
  function withSubmodule(files) {
    const [inner, outer] = [repository(files), repository({})];
    git(outer, "-c", "protocol.file.allow=always", "submodule", "add", pathToFileURL(inner).href, "sub");
    commit(outer, {});
    return [inner, outer];
  }

  function advanced() {
    const [inner, outer] = withSubmodule({ a: "old" });
    commit(inner, { a: "new" });
    git(join(outer, "sub"), "pull");
    commit(outer, {});
    return [inner, outer];
  }

  it.each([[[]], [["--build", "node --version"]]])("is base's own version, with %j", async (build) => {
    const [, outer] = withSubmodule({ "lib.mjs": backendSource("lib") });
    writeFiles(outer, { "sub/lib.mjs": backendSource("lib", "return out;") });
    const run = await regress(outer, ["--base", "HEAD", "--backend", "sub/lib.mjs", ...build]);
    expect([verdicts(run), run.json("out/comparison.json").rows[0].baseNs > 0]).toEqual([["lib broken"], true]);
  });

  it("is there after head has moved it, and is not where it was never checked out", () => {
    const [, outer] = advanced();
    expect(written(cloneOf(outer), "HEAD~1").trees[0]).not.toHaveProperty("sub/a");
    git(outer, "mv", "sub", "moved");
    expect(written(outer, "HEAD~1").trees[0]["sub/a"]).toBe("old");
  });

  it("that is shallow fetches base's commit, or says that it could not", () => {
    const [inner, outer] = advanced();
    const clone = cloneOf(outer, "--recurse-submodules", "--shallow-submodules");
    expect(written(clone, "HEAD~1")).toMatchObject({ trees: [{ "sub/a": "old" }], fetches: 1 });
    rmSync(inner, { recursive: true });
    expect(written(clone, "HEAD~1").said).toEqual([expect.stringContaining("the submodule sub stays empty")]);
  });
});
