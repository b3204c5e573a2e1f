// The user's real npm, against a registry that this file serves.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { expectUsageError, folderWith, matmark, ONE_CASE } from "../support/cli.js";

const [cache, marker] = [folderWith(), join(folderWith(), "script ran")];
const real = JSON.stringify(import.meta.resolve("gl-matrix"));
const SOURCES = {
  "1.0.0": `export * from ${real};`,
  "1.9.0": `export * from ${real}; throw new Error("a bad release");`,
  "1.10.0": `export * from ${real}; import { mat4 as right } from ${real};
    export const mat4 = { ...right, multiply() { throw new Error("from 1.10.0"); } };`,
};
const manifestOf = (version) => ({
  name: "gl-matrix",
  version,
  type: "module",
  main: "index.js",
  scripts: { postinstall: `touch "${marker}"` },
});

const asked = [];
const server = createServer(({ url }, response) => {
  asked.push(url);
  const [, version] = /^\/(.*)\.tgz$/.exec(url) ?? [];
  if (version) {
    const files = { "package/package.json": JSON.stringify(manifestOf(version)), "package/index.js": SOURCES[version] };
    return response.end(execFileSync("tar", ["-czf", "-", "package"], { cwd: folderWith(files) }));
  }
  const versions = Object.keys(SOURCES).map((each) => [
    each,
    { ...manifestOf(each), dist: { tarball: `${registry}${each}.tgz` } },
  ]);
  response.statusCode = url === "/gl-matrix" ? 200 : 404;
  response.end(
    JSON.stringify({ name: "gl-matrix", "dist-tags": { latest: "1.10.0" }, versions: Object.fromEntries(versions) }),
  );
}).listen(0, "127.0.0.1");
await once(server, "listening");
const registry = `http://127.0.0.1:${server.address().port}/`;
afterAll(() => server.close());

// Only the project's own .npmrc names the registry.
const inherited = Object.keys(process.env).filter((name) => /^npm_config_|_proxy$/i.test(name));
const env = { ...Object.fromEntries(inherited.map((name) => [name, undefined])), XDG_CACHE_HOME: cache };
const NPMRC = `registry=${registry}\ncache=${folderWith()}\nupdate-notifier=false\n`;
const project = (files) => folderWith({ "package.json": "{}", ".npmrc": NPMRC, ...files });
const benchOf = (from) => `import { bench } from "vitest"; import { mat4 } from "${from}";
  const a = mat4.create(); bench("multiply", () => mat4.multiply(a, a, a));`;

it("races published versions, with no script run and nothing installed in the project", async () => {
  const folder = project();
  const args = ["run", "--backend", "gl-matrix@1.0.0,gl-matrix@latest", ...ONE_CASE];
  const { environment, results } = (await matmark(args, folder, env)).json("out/results.json");
  expect(results).toMatchObject([
    { backend: "gl-matrix@1.0.0", status: "ok" },
    { backend: "gl-matrix@1.10.0", status: "failed", reason: expect.stringContaining("from 1.10.0") },
  ]);
  expect(environment.libraries).toEqual({ "gl-matrix@1.0.0": "1.0.0", "gl-matrix@1.10.0": "1.10.0" });
  expect(existsSync(marker)).toBe(false);
  expect(readdirSync(folder).sort()).toEqual([".npmrc", "out", "package.json"]);

  asked.length = 0;
  expect((await matmark(["list", "--backend", "gl-matrix@1.0.0"], folder, env)).stdout).toMatch(/^gl-matrix@1.0.0: /);
  expect(asked).toEqual([]);
});

it("puts each version in the package's place: for the adapter, for its own project, and behind another package", async () => {
  const folder = project({
    "package.json": '{ "name": "gl-matrix", "type": "module", "exports": "./index.js" }',
    "index.js": SOURCES["1.0.0"],
    "node_modules/gl-matrix/package.json": JSON.stringify(manifestOf("1.0.0")),
    "node_modules/gl-matrix/index.js": SOURCES["1.0.0"],
    "node_modules/engine/package.json": '{ "type": "module", "dependencies": { "gl-matrix": "*" } }',
    "node_modules/engine/index.js": 'export * from "gl-matrix";',
    "bench/direct.bench.js": benchOf("gl-matrix"),
    "bench/engine.bench.js": benchOf("engine"),
    "bench/relative.bench.js": benchOf("../index.js"),
  });
  const run = await matmark(["history", "--versions", "gl-matrix@>=1", "--bench", "bench", ...ONE_CASE], folder, env);
  const { points, rows, warnings } = run.json("out/history.json");
  expect(points.map(({ id }) => id)).toEqual(["1.0.0", "1.9.0", "1.10.0"]);
  expect(points[1].skipped).toContain("a bad release");
  const broken = { verdict: "broken", steps: [{ ids: ["1.9.0", "1.10.0"] }] };
  expect(rows).toMatchObject(
    ["gemm", "direct.bench.js", "engine.bench.js"].map((operation) => ({ operation, ...broken })),
  );
  expect(warnings).toContainEqual(
    expect.stringMatching(/at no point.*relative.bench.js.*import "gl-matrix" by that name/),
  );
});

it("takes a version for either side of regress", async () => {
  const flags = [
    "--base",
    "npm:gl-matrix@1.0.0",
    "--head",
    "npm:gl-matrix@1.10.0",
    "--bench",
    "a.bench.mjs",
    "--out",
    "out",
  ];
  const run = await matmark(["regress", ...flags], project({ "a.bench.mjs": benchOf("gl-matrix") }), env);
  expect(run.json("out/comparison.json")).toMatchObject({
    base: { label: "gl-matrix@1.0.0" },
    rows: [{ verdict: "broken" }],
  });
});

it.each([
  ["run --backend gl-matrix@2.0.0", /no version of gl-matrix is "2.0.0"; the newest are 1.10.0, 1.9.0 and 1.0.0/],
  ["run --backend gl-matrix@1;>hacked", /no version of gl-matrix is/],
  ["run --backend naive@1.0.0", /unknown library .* "naive"/],
  ["history --versions gl-matrix@1.0.0", /is one version/],
  ["history --versions ../here@1,2", /is not a package and a version/],
  ["history --versions nothing@1,2", /could not list the versions of nothing; npm says: .*404/],
])("refuses %s", async (command, cause) => {
  const folder = project();
  expectUsageError(await matmark(command.split(" "), folder, env), cause);
  expect(readdirSync(folder).sort()).toEqual([".npmrc", "package.json"]);
});
