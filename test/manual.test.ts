// Runs the snippets of the README and the docs, in a project that has matmark installed.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { digestOf } from "../dist/backends/cache.js";
import { JavaScriptFormula } from "../dist/compiler/fusion/javascript-source.js";
import * as language from "../dist/formula/index.js";
import { graphOf } from "../dist/language/formula.js";
import { PAGES as TABLED_PAGES, withTables } from "../scripts/reference/tables.js";
import { folderWith, ROOT, writeFiles } from "./support/cli.js";
import { nativeSettings } from "./support/headers.js";
import { lacksCommand } from "./support/programs.js";
import { git, repository } from "./support/repositories.js";

const PAGES = ["README.md", ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []))];
const textOf = (page) => readFileSync(page, "utf8");
const blocksOf = (page, kinds) =>
  [...textOf(page).matchAll(/^ *```(\w+)\n(.*?)^ *```/gms)].flatMap(([, kind, code]) =>
    kinds.includes(kind) ? code : [],
  );

/** A script is a file if its first line names one. One that imports nothing goes on from the script before it. */
const nameOf = (code) => /^\/\/ ([\w/.]+\.(?:mjs|hpp)):/.exec(code)?.[1];
const isFragment = (code) => /^( +draw:|formula\(|const run=)/.test(code);
function scriptsOf(page) {
  const scripts = [];
  for (const code of blocksOf(page, ["js"]).filter((each) => !nameOf(each) && !isFragment(each)))
    scripts.push(/^ *import/.test(code) ? code : scripts.pop() + code);
  return scripts;
}

/** `out[0]; // gives 4` becomes a check. */
const checked = (script) =>
  `import { equal } from "node:assert";\n${script.replace(/^ *(.*); \/\/ gives (.*)$/gm, "equal(String($1), `$2`);")}`;

const commandsOf = (page) =>
  blocksOf(page, ["sh", "console", "yaml"]).flatMap((code) => code.match(/(?<=npx matmark ).*?(?= +#|$)/gm) ?? []);

/** Flags that keep a race short, and its outcome apart from this machine's speed. */
const NARROWING = [
  [/^(run|regress|history|inspect)/, "--timeout 60"],
  [/^(run|regress|history)/, "--quick --precision f64"],
  [/^run --operation \S+$/, "--backend fused"],
  [/^run --(precision \S+|runtime native)$/, "--operation gemm --backend naive"],
  [/mine\.(mjs|hpp)|^run --(precision|runtime)/, "--shape 4x4"],
  [/^(regress|history)/, "--budget 0 --threshold 1e9"],
  [/^(regress|history).*--backend/, "--operation gemm"],
  [/^(regress|history).*--bench/, "--filter multiply"],
];
const narrowed = (command) =>
  [command, ...NARROWING.flatMap(([pattern, flags]) => (pattern.test(command) ? flags : []))]
    .join(" ")
    .replace(/\$\{\{.*?\}\}/, "1");

const project = repository({
  ...Object.fromEntries(
    PAGES.flatMap((page) => blocksOf(page, ["js", "cpp"]).filter(nameOf)).map((code) => [nameOf(code), code]),
  ),
  "package.json": '{ "scripts": { "build": "" } }',
  "package-lock.json": '{ "lockfileVersion": 3, "packages": {} }',
  "baseline/results.json": textOf("results/reference/results.json"),
  "bench.json":
    '{ "context": {}, "benchmarks": [{ "name": "mine/gemm<f64>/4x4", "real_time": 9, "time_unit": "ns" }] }',
});
git(project, "tag", "v1.0");
git(project, "commit", "--allow-empty", "-m", "second");
mkdirSync(join(project, "node_modules"), { recursive: true });
for (const [name, path] of Object.entries({
  matmark: "",
  numeric: "node_modules/numeric",
  "gl-matrix": "node_modules/gl-matrix",
}))
  symlinkSync(join(ROOT, path), join(project, "node_modules", name), "junction");

// The installed gl-matrix stands in for its published versions, so that none is fetched.
const npm = { XDG_CACHE_HOME: folderWith(), npm_config_registry: "http://127.0.0.1/" };
for (const version of ["3.3.0", "3.4.4"]) {
  const home = join(npm.XDG_CACHE_HOME, "matmark", digestOf(npm.npm_config_registry), `gl-matrix@${version}`);
  mkdirSync(join(home, "node_modules"), { recursive: true });
  symlinkSync(join(ROOT, "node_modules/gl-matrix"), join(home, "node_modules/gl-matrix"), "junction");
}

function expectToWork(command) {
  const line = `"${process.execPath}" "${join(ROOT, "dist/cli/main.js")}" ${command}`;
  const env = { ...process.env, ...nativeSettings(), ...npm, npm_config_offline: "true", GITHUB_STEP_SUMMARY: "" };
  const { status, stdout, stderr } = spawnSync(line, { cwd: project, shell: true, encoding: "utf8", env });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

const commands = [...new Set(PAGES.flatMap(commandsOf))];
it.each(commands.filter((command) => !command.includes("native") || !lacksCommand("c++")))("matmark %s", (command) => {
  expectToWork(narrowed(command));
});

describe.each(PAGES.filter((page) => scriptsOf(page).length > 0))("%s", (page) => {
  it.each(scriptsOf(page))("script %#", (script) => {
    writeFiles(project, { "snippet.mjs": checked(script) });
    const { status, stderr } = spawnSync(process.execPath, ["snippet.mjs"], { cwd: project, encoding: "utf8" });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  });
});

it("races the formulas page's pendulum with its draw and a baseline", () => {
  const [step, members] = blocksOf("docs/formulas.md", ["js"]).filter((code) => nameOf(code) || isFragment(code));
  writeFiles(project, {
    "drawn.mjs": `import { compile } from "matmark/formula"; import pendulum from "./pendulum.mjs";
      const own = compile(pendulum), myFilter = (x1, P1, x, P, z, dt, Q, R) => own({ x: x1, P: P1 }, { x, P, z, dt, Q, R });
      ${step.replace(/\}\);\n$/, `${members}});`)}`,
  });
  expect(expectToWork(narrowed("run --operation ./drawn.mjs"))).toContain("worth it");
});

it("shows the code that the architecture page's formula compiles to", () => {
  const [source, code] = blocksOf("docs/architecture.md", ["js"]);
  const made = new Function(...Object.keys(language), `return ${source}`)(...Object.values(language));
  expect(new JavaScriptFormula(graphOf(made, "it"), "f64").runSource()).toContain(code.trim());
});

it.each(TABLED_PAGES)("has the reference runs' figures in the tables of %s", (page) => {
  const emptied = textOf(page).replace(/(?<=<!-- table: .* -->\n)[\s\S]*?(?=<!-- end -->)/g, "");
  expect(emptied.length).toBeLessThan(textOf(page).length);
  expect(withTables(emptied), "run: npm run tables").toBe(textOf(page));
});

it("links only to files and headings that are there", () => {
  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => [
      path ? join(page, "..", path) : page,
      anchor,
    ]),
  );
  expect(links.length).toBeGreaterThan(50);
  // Only these are in the installed package.
  expect(links.filter(([path]) => !/^(docs|examples|README|LICENSE)/.test(path))).toEqual([]);
  expect(links.filter(([path, anchor]) => (anchor ? !anchorsOf(path).includes(anchor) : !existsSync(path)))).toEqual(
    [],
  );
});
