// The library is right on base and wrong on head, so "broken" shows that each side ran its own copy.
import { execSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, expect, it } from "vitest";
import { backendSource, expectUsageError, folderWith, writeFiles } from "../support/cli.js";
import { everyRuntime } from "../support/programs.js";
import { git, regress, repository, verdicts } from "../support/repositories.js";

const manifest = (name, more = {}) =>
  JSON.stringify({ name, version: "1.0.0", type: "module", main: "index.js", ...more });
const [RIGHT, WRONG] = [backendSource("lib"), backendSource("lib", "return out.fill(0);")];
const from = (name) => `export { default } from ${JSON.stringify(name)};`;

/** `links` maps each link to its target, and `installed` holds the other files of node_modules. */
function workspace({ imports = "my-lib", tracked = {}, links = {}, installed = {} }) {
  const folder = repository({
    "packages/lib/package.json": manifest("my-lib"),
    "packages/lib/index.js": RIGHT,
    "packages/bench/backend.mjs": from(imports),
    ...tracked,
  });
  writeFiles(folder, { "packages/lib/index.js": WRONG, ...installed });
  for (const [link, target] of Object.entries(links)) {
    const path = join(folder, link);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(
      link.includes("@") ? join(folder, target) : relative(dirname(path), join(folder, target)),
      path,
      "junction",
    );
  }
  return folder;
}

const compared = (folder, more = []) =>
  regress(folder, ["--base", "main", "--threshold", "1e9", "--backend", "packages/bench/backend.mjs", ...more]);

function expectOwnCopies(run) {
  expect(run.code, run.stderr).toBe(1);
  expect(verdicts(run)).toEqual(["lib broken"]);
}

const HOISTED = { links: { "node_modules/my-lib": "packages/lib" } };
const STORE = "node_modules/.pnpm/plugin@1/node_modules";
const plugin = (folder, more) => ({
  [`${folder}/package.json`]: manifest("plugin", more),
  [`${folder}/index.js`]: from("my-lib"),
});
const PEER = { peerDependencies: { "my-lib": "*" } };

describe("base loads its own copy of a workspace's package", () => {
  it.each([
    ["linked at the top", HOISTED],
    ["with a scope, by an absolute link", { imports: "@me/lib", links: { "node_modules/@me/lib": "packages/lib" } }],
    ["linked beside its user", { links: { "packages/bench/node_modules/my-lib": "packages/lib" } }],
    ["through an installed package", { ...HOISTED, imports: "plugin", installed: plugin("node_modules/plugin", PEER) }],
    [
      "through a package in pnpm's store",
      {
        imports: "plugin",
        installed: plugin(`${STORE}/plugin`, PEER),
        links: { "packages/bench/node_modules/plugin": `${STORE}/plugin`, [`${STORE}/my-lib`]: "packages/lib" },
      },
    ],
    [
      "installed as a copy",
      {
        tracked: { "package.json": manifest("top", { dependencies: { "my-lib": "file:packages/lib" } }) },
        installed: { "node_modules/my-lib/package.json": manifest("my-lib"), "node_modules/my-lib/index.js": WRONG },
      },
    ],
  ])("%s", async (_name, layout) => expectOwnCopies(await compared(workspace(layout))));

  it("linked above the repository", async () => {
    const outer = folderWith({ "node_modules/.keep": "" });
    cpSync(workspace({}), join(outer, "repository"), { recursive: true });
    symlinkSync(join(outer, "repository/packages/lib"), join(outer, "node_modules/my-lib"), "junction");
    expectOwnCopies(await compared(join(outer, "repository")));
  });

  it("and so does a build, whose install leaves the user's packages alone", async () => {
    const folder = workspace({
      tracked: {
        "package.json": manifest("top", { workspaces: ["packages/*"] }),
        "packages/bench/package.json": manifest("bench", { dependencies: { "my-lib": "*" } }),
      },
    });
    const install = "npm install --offline --no-audit --no-fund";
    execSync(install, { cwd: folder });
    writeFiles(folder, { "packages/bench/node_modules/extra/package.json": manifest("extra") });
    const state = () => [
      git(folder, "status", "--porcelain", "--ignored"),
      readdirSync(join(folder, "packages/bench/node_modules"), { recursive: true }),
    ];
    mkdirSync(join(folder, "out"));
    writeFiles(folder, { "out/kept": "" });
    const before = state();
    for (const build of ["node --version", install]) expectOwnCopies(await compared(folder, ["--build", build]));
    expect(state()).toEqual(before);
  });
});

describe("is exit 2 if base still loads the working tree's code", () => {
  const LEAK = /loads packages.lib.index\.js from the working tree, so head would be timed against itself/;

  it.for(everyRuntime())("through a dependency that is not declared, in %s", async ([runtime, missing], { skip }) => {
    skip(missing);
    const folder = workspace({ ...HOISTED, imports: "plugin", installed: plugin("node_modules/plugin") });
    expectUsageError(await compared(folder, ["--runtime", runtime]), LEAK);
  });

  it("by an absolute path, and only once it is called", async () => {
    const folder = repository({ "late.cjs": "" });
    const late = `createRequire(import.meta.url)(${JSON.stringify(join(folder, "late.cjs"))}); return right(out, a, b);`;
    writeFiles(folder, { "lib.mjs": `import { createRequire } from "node:module"; ${backendSource("lib", late)}` });
    git(folder, "add", ".");
    git(folder, "commit", "-m", "late");
    expectUsageError(
      await regress(folder, ["--base", "main", "--backend", "lib.mjs"]),
      /loads late\.cjs from the working tree/,
    );
  });

  it("as a folder that has no packages of its own", async () => {
    const folder = workspace({ ...HOISTED, installed: { "old/packages/bench/backend.mjs": from("my-lib") } });
    expectUsageError(await compared(folder, ["--base", "./old"]), LEAK);
  });
});
