// The packed tarball, installed outside the checkout as a user would install it.
import { execSync, spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { runInNewContext } from "node:vm";
import { beforeAll, expect, it } from "vitest";
import { launchBrowser } from "../../scripts/driven-chromium.js";
import { folderWith, ONE_CASE, ROOT, writeFiles } from "../support/cli.js";
import { headerWith, nativeSettings, PRODUCT } from "../support/headers.js";
import { lacksChromium, lacksCommand } from "../support/programs.js";
import { repository } from "../support/repositories.js";

const project = folderWith({ "package.json": "{}" });
const shell = (command, cwd = project, env = {}) =>
  execSync(command, { cwd, encoding: "utf8", stdio: "pipe", env: { ...process.env, ...env } });
/** With this repository's TypeScript, and with version 5, which the project has as most users do. */
function typeCheck(...files) {
  const flags = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2022", ...files];
  const outputs = [ROOT, project].map((folder) => {
    const tsc = join(folder, "node_modules/typescript/bin/tsc");
    const { stdout, stderr } = spawnSync(process.execPath, [tsc, ...flags], { cwd: project, encoding: "utf8" });
    return stdout + stderr;
  });
  return outputs.join("");
}
let packed = { filename: "", files: [] };

beforeAll(() => {
  // A copy without the `prepare` script, because other tests are reading the build that it would replace.
  const copy = folderWith();
  cpSync(ROOT, copy, { recursive: true, filter: (path) => !["node_modules", ".git"].includes(basename(path)) });
  shell("npm pkg delete scripts.prepare", copy);
  [packed] = Object.values(JSON.parse(shell(`npm pack "${copy}" --json`)));
  shell(`npm install ./${packed.filename} typescript@5.9 --prefer-offline --no-audit --no-fund`, project, {
    NODE_EXTRA_CA_CERTS: process.env.CERTIFICATES,
  });
}, 300_000);

it("holds only what runs, the manual and the examples", () => {
  const paths = packed.files.map(({ path }) => path);
  expect(
    paths.filter((path) => !/^(dist\/.*\.(c?js|d\.ts|css|hpp)|docs\/.*\.(md|png)|examples\/.*)$/.test(path)).sort(),
  ).toEqual(["LICENSE", "README.md", "package.json"]);
});

// TypeScript 7 no longer has that resolution, so its rule is followed here.
it("has each entry's types where TypeScript's node10 resolution looks", () => {
  const { exports, types, typesVersions } = JSON.parse(
    readFileSync(join(project, "node_modules/matmark/package.json")),
  );
  const found = [types, ...["kernel", "formula"].flatMap((entry) => typesVersions["*"][entry])];
  expect(found).toEqual(Object.values(exports).flatMap((entry) => entry.types ?? []));
  expect(packed.files.map(({ path }) => `./${path}`)).toEqual(expect.arrayContaining(found));
});

it("brings no browser driver", () => {
  expect(readdirSync(join(project, "node_modules")).filter((name) => /playwright|puppeteer|driver/.test(name))).toEqual(
    [],
  );
});

it("runs a TypeScript backend through npx", () => {
  const adapter = readFileSync(join(ROOT, "examples/first-adapter.mjs"), "utf8").replace(
    "export default {",
    "const backend: Backend<Float64Array> = {",
  );
  writeFiles(project, {
    "mine.ts": `import { type Backend, defineBackend } from "matmark";\n${adapter}\nexport default defineBackend(backend);`,
  });
  shell(
    "npx matmark run --quick --operation gemm --shape 4x4 --precision f64 --backend mine.ts,fixed-simd,ml-matrix --out out",
  );
  expect(
    JSON.parse(readFileSync(join(project, "out/results.json"), "utf8")).results.map(({ status }) => status),
  ).toEqual(["ok", "ok", "ok"]);
});

it.skipIf(lacksCommand("c++"))("races a C++ header, and catches a slowdown in a header that it includes", () => {
  const header = headerWith("mine", { before: '#include "lib/wait.h"', body: `wait(); ${PRODUCT}` });
  const folder = repository({ "mine.hpp": header, "lib/wait.h": "inline void wait() {}" });
  const native = (command, ...args) =>
    spawnSync(join(project, "node_modules/.bin/matmark"), [command, "--runtime", "native", ...ONE_CASE, ...args], {
      cwd: folder,
      env: { ...process.env, ...nativeSettings() },
    }).status;
  const written = (name) => JSON.parse(readFileSync(join(folder, "out", name), "utf8"));
  expect(native("run", "--backend", "./mine.hpp,fused")).toBe(0);
  expect(written("results.json").results.map(({ status }) => status)).toEqual(["ok", "ok"]);
  writeFiles(folder, { "lib/wait.h": 'inline void wait() { for (int i = 0; i < 5000; i++) asm volatile(""); }' });
  expect(native("regress", "--base", "main", "--backend", "./mine.hpp", "--budget", "0")).toBe(1);
  expect(written("comparison.json").rows).toMatchObject([{ backend: "mine", verdict: "slower" }]);
});

it("says how to install the optional rivals, which are not installed with it", () => {
  const npx = (command) => spawnSync(`npx matmark ${command}`, { cwd: project, encoding: "utf8", shell: true });
  expect(npx("run --backend three,naive,eigen")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(
      /^(npm warn .*\n)*.*"three", "eigen" need .*; run: npm install --save-dev three eigen\n$/,
    ),
  });
  expect(npx("list --operation gemm").stdout).toContain(
    "numeric: optional, and not installed; run: npm install --save-dev numeric",
  );
});

it("offers run and compare from code, and nothing more than it documents", () => {
  writeFiles(project, {
    "race.mjs": `import * as matmark from "matmark";
      const results = await matmark.run({ backend: "naive", operation: "add", shape: "4x4", precision: "f64", quick: true });
      console.log(Object.keys(matmark).join(), matmark.compare(results, results).rows[0].ratio.toFixed(1));`,
  });
  expect(shell("node race.mjs")).toBe("compare,defineBackend,loadBackend,run 1.0\n");
});

it("has types for the harness and the kernel, in which mismatched shapes do not compile", () => {
  writeFiles(project, {
    "typed.mts": `import { compare, type Results, run } from "matmark";
      import { loadBatch, loadResident, multiply4x4x4, plain } from "matmark/kernel";
      const results: Results = await run({ quick: true });
      export const passed: boolean = compare(results, results).passed;
      for (const result of results.results) {
        // @ts-expect-error only a result that is ok has a time
        result.medianNs;
      }
      const [resident, batch] = [await loadResident(), await loadBatch()];
      const [a, b, c] = [resident.matrix(6, 8, "f64"), resident.matrix(8, 6, "f64"), resident.matrix(6, 6, "f64")];
      resident.multiply(6, 8, 6, "f64")(c, a, b);
      export const entries: Float64Array = resident.read(c);
      // @ts-expect-error the operands are swapped
      resident.multiply(6, 8, 6, "f64")(c, b, a);
      // @ts-expect-error another precision
      resident.invert(6, "f32")(c, c);
      // @ts-expect-error a resident matrix is not a batch
      batch.invert(6, "f64")(c, c);
      const own = new Float64Array(16);
      plain.multiply(4, 4, 4, "f64")(own, multiply4x4x4(own, own, own), plain.matrix(4, 4, "f64"));
      export const typed: Float64Array = plain.multiply(4, 4, 4, "f64")(own, [...own], resident.view(resident.matrix(4, 4, "f64")));
      export const list: number[] | null = plain.cholesky(2, "f64")([0, 0, 0, 0], [4, 0, 0, 4]);
      // @ts-expect-error a 2×8 matrix has 16 entries too
      plain.multiply(4, 4, 4, "f64")(own, own, plain.matrix(2, 8, "f64"));
      // @ts-expect-error likewise
      multiply4x4x4(own, own, plain.matrix(2, 8, "f64"));`,
  });
  expect(typeCheck("typed.mts")).toBe("");
});

const FILTER = `import { constant, formula, general, type Matrix, positiveDefinite, sparse } from "matmark/formula";
  const H = constant([[1, 0]]);
  const spread = <N extends number>(F: Matrix<N, N>, P: Matrix<N, N>): Matrix<N, N> => F.similarity(P);
  export default formula({
    name: "line",
    inputs: { x: general(2, 1), P: positiveDefinite(2), z: general(1, 1), F: sparse([[1, null], [0, 1]]), R: positiveDefinite(1) },
    compute({ x, P, z, F, R }) {
      const [x1, P1] = [F.multiply(x), spread(F, P)];
      const PHt = P1.multiply(H.transpose());
      const W = H.similarity(P1).add(R).invertSpd();
      return { x: x1.add(PHt.multiply(W).multiply(z.subtract(H.multiply(x1)))), P: P1.subtract(PHt.similarity(W)) };
    },
  });`;

// P1 = [[2, 1], [1, 1]] and S = 4, so K = (0.5, 0.25); the residual is 4.
const USE = `import { evaluate, evaluateBatch } from "./step.mjs";
  const of = (...values) => Float64Array.from(values);
  const shared = { F: of(1, 1, 0, 1), R: of(2), z: of(5) };
  const one = { x: of(0, 1), P: of(1, 0, 0, 1) }, many = { x: of(0, 1, 0, 1), P: of(-9, 0, 0, 1, 1, 0, 0, 1) };
  evaluate(one, { ...one, ...shared });
  console.log([one.x, one.P, evaluateBatch(many, { ...many, ...shared }), many.x].join(" "));`;
const PRINTED = "3,2 1,0.5,0.5,0.75 0 0,1,3,2";

beforeAll(() => {
  writeFiles(project, { "filter.mts": FILTER, "use.mjs": USE });
  shell("npx matmark compile filter.mts --out step.mjs");
});

it("compiles a TypeScript formula to a module that runs alone and without eval", () => {
  const alone = folderWith({ "step.mjs": readFileSync(join(project, "step.mjs")), "use.mjs": USE });
  expect(shell("node --disallow-code-generation-from-strings use.mjs", alone)).toBe(`${PRINTED}\n`);
});

it.skipIf(lacksChromium()).each(["'self'", "'self' 'wasm-unsafe-eval'"])(
  "runs that module in a page whose policy is script-src %s",
  async (policy) => {
    const browser = await launchBrowser();
    try {
      const page = await browser.newPage();
      await page.route("**/*", (route) => {
        const { pathname } = new URL(route.request().url());
        const headers = { "content-security-policy": `script-src ${policy}`, "content-type": "text/html" };
        const body = '<script type="module" src="use.mjs"></script>';
        return route.fulfill(pathname.endsWith(".mjs") ? { path: join(project, pathname) } : { headers, body });
      });
      const printed = page.waitForEvent("console", (message) => message.type() === "log");
      await page.goto("http://localhost/");
      expect((await printed).text()).toBe(PRINTED);
    } finally {
      await browser.close();
    }
  },
);

it("infers a formula's names and shapes, and ships types for its module", () => {
  writeFiles(project, {
    "shapes.mts": `import { compile, compileBatch, constant, formula, general, identity, jacobian, math, matrix, select, vector } from "matmark/formula";
      import { plain } from "matmark/kernel";
      import filter from "./filter.mjs";
      import { evaluate, evaluateBatch } from "./step.mjs";
      const a = new Float64Array(4), inputs = { x: a, P: a, z: a, F: a, R: a };
      export const x: Float64Array | undefined = compile(filter, "f64")({ x: a, P: a }, inputs)?.x;
      export const refused: number[] = compileBatch(filter)({ x: a, P: a }, inputs);
      export const shipped = [evaluate({ x: a, P: a }, inputs)?.P.length, evaluateBatch({ x: a, P: a }, inputs)[0]];
      const [stepAll, own] = [compileBatch(filter), evaluateBatch.array(8)];
      for (const all of [stepAll, evaluateBatch]) all({ x: { array: own, stride: 4 }, P: [0] }, { ...inputs, z: 1 }, 2);
      stepAll.free(own);
      export const list: number[] | undefined = evaluate({ x: [0, 0], P: a }, { ...inputs, F: [1] })?.x;
      // @ts-expect-error only a batch takes a stride
      compile(filter)({ x: { array: own }, P: a }, inputs);
      // @ts-expect-error an output is missing
      compile(filter, "f64")({ x: a }, inputs);
      // @ts-expect-error likewise
      evaluate({ x: a }, inputs);
      // @ts-expect-error an input is missing
      compileBatch(filter, "f64")({ x: a, P: a }, { x: a });
      // @ts-expect-error another precision
      compile(filter, "f32")({ x: a, P: a }, inputs);
      // @ts-expect-error P is 2×2
      compile(filter, "f64")({ x: a, P: plain.matrix(4, 1, "f64") }, inputs);
      declare const unknown: number[][];
      formula({
        name: "shapes",
        inputs: { a: general(2, 3), b: general(3, 1) },
        compute(inputs) {
          const { a, b } = inputs;
          // @ts-expect-error no such input
          inputs.c;
          // @ts-expect-error 3×1 times 2×3
          b.multiply(a);
          // @ts-expect-error not square
          a.invert();
          // @ts-expect-error 2×1 plus 3×1
          a.multiply(b).add(b);
          // @ts-expect-error the middle must be 3×3
          a.similarity(identity(2));
          // @ts-expect-error three rows for two unknowns
          identity(2).solve(b);
          // @ts-expect-error a constant's shape is known too
          constant([[1, 2]]).multiply(b);
          // @ts-expect-error a 2×4 matrix times a 3×1
          matrix([[a, vector(1, b.norm())]]).multiply(b);
          // @ts-expect-error the Jacobian is 2×3
          jacobian((x) => a.multiply(x), b).invert();
          // @ts-expect-error only scalars go in a scope
          math("b", { b });
          // @ts-expect-error a scalar is not added to every entry
          b.add(b.at(0));
          // @ts-expect-error the branches differ
          select(1, a, b);
          // @ts-expect-error the block is 2×2
          a.block(0, 0, 2, 2).multiply(b);
          a.multiply(select(b.at(0).less(1), vector(a.column(0), 1), 0).multiply(b.sum())).add(a.diagonal());
          return { known: a.similarity(identity(3)).solveSpd(a), atRunTime: a.multiply(constant(unknown)).add(a) };
        },
      });`,
  });
  expect(typeCheck("shapes.mts")).toBe("");
});

it("ships CommonJS with its types, which like the ES module needs nothing but the language and WebAssembly", () => {
  shell("npx matmark compile filter.mts --out step.cjs");
  const use = USE.replace(/^import .*/, 'const { evaluate, evaluateBatch } = require("./step.cjs");');
  writeFiles(project, {
    "use.cjs": use,
    "named.mjs": USE.replace("step.mjs", "step.cjs"),
    "typed.cts": `import { evaluate } from "./step.cjs";
      // @ts-expect-error nothing is given
      evaluate({}, {});`,
    "upload.mts": `import { loadBatch, loadResident } from "matmark/kernel";
      const [resident, batch] = [await loadResident(), await loadBatch()];
      export const sources: BufferSource[] = [resident.read(resident.matrix(4, 4, "f32")), batch.read(batch.matrix(4, 4, "f64", 2))];`,
  });
  expect([shell("node use.cjs"), shell("node named.mjs"), typeCheck("typed.cts", "upload.mts")]).toEqual([
    `${PRINTED}\n`,
    `${PRINTED}\n`,
    "",
  ]);

  const bare = `const module = {}, printed = [], console = { log: (text) => printed.push(text) }, { Instance } = WebAssembly;
    WebAssembly.Instance = function (...given) { printed.push("started"); return new Instance(...given); };
    { ${readFileSync(join(project, "step.cjs"), "utf8")} } const require = () => module.exports; ${use}; printed.join()`;
  expect(runInNewContext(`"use strict"; ${bare}`)).toBe(`started,${PRINTED}`);
});

// Jest loads CommonJS in a context of its own, which under jsdom has no TextEncoder.
it("loads both entries as CommonJS in a bare context, and takes a formula from another copy", () => {
  writeFiles(project, {
    "bare.mjs": `import { readFileSync } from "node:fs";
      import { createRequire } from "node:module";
      import { runInNewContext } from "node:vm";
      import * as own from "matmark/formula";
      const { exports } = createRequire(import.meta.url)("matmark/package.json");
      const source = (entry) => readFileSync("node_modules/matmark/" + exports[entry].require, "utf8");
      const loaded = (entry) => \`((module) => { \${source(entry)}; return module.exports; })({})\`;
      console.log(await runInNewContext(\`(async () => {
        const resident = await \${loaded("./kernel")}.loadResident(), a = resident.matrix(1, 1, "f64", [4]);
        const { compileBatch, formula, scalar } = \${loaded("./formula")}, out = { y: new Float64Array(3) };
        compileBatch(formula({ name: "n", inputs: { x: scalar() }, compute: ({ x }) => ({ y: x.sqrt() }) }))(out, { x: 9 });
        return resident.read(resident.invert(1, "f64")(a, a)) + " " + out.y;
      })()\`));
      const other = (0, eval)(loaded("./formula"));
      const inner = other.formula({ name: "n", inputs: { x: other.scalar() }, compute: ({ x }) => ({ y: other.math("x * x + 1", { x }) }) });
      const outer = own.formula({ name: "n", inputs: inner.inputs, compute: ({ x }) => ({ y: own.jacobian((u) => inner.compute({ x: u }).y, x) }) });
      console.log([inner, outer].map((made) => own.compile(made)({ y: [0] }, { x: 3 }).y).join());`,
  });
  expect(shell("node bare.mjs")).toBe("0.25 3,3,3\n10,6\n");
});

it.each([
  ["delete globalThis.WebAssembly;", /^this runtime has no WebAssembly/],
  [
    'WebAssembly.Module = function () { throw new WebAssembly.CompileError("refused"); };',
    /forbidden.*CompileError: refused/,
  ],
  ['WebAssembly.Memory = function () { throw new RangeError("capped"); };', /no room.*RangeError: capped/],
])("fails to load the WebAssembly ways at once after %s", (setUp, cause) => {
  writeFiles(project, {
    "without.mjs": `import { loadBatch, loadResident } from "matmark/kernel"; ${setUp}
      for (const load of [loadResident, loadBatch]) await load().catch((error) => console.log(error.message));`,
  });
  const lines = shell("node without.mjs").trim().split("\n");
  expect(lines).toEqual([lines[0], expect.stringMatching(cause)]);
  expect(lines[0]).toMatch(/`plain` functions work without it$/);
});
