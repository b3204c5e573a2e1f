import { beforeAll, describe, expect, it } from "vitest";
import { expectUsageError, folderWith, matmark, ONE_CASE } from "../support/cli.js";
import { everyRuntime } from "../support/programs.js";
import { ONE_PRODUCT, outcomesOf, sweep } from "../support/sweep.js";

/** A product that is right only if `one` is 1. */
const adapter = (name, one) => `{
  name: "${name}", precisions: ["f64"], matrix: (values) => Float64Array.from(values), values: (m) => m,
  multiply: () => (out, a, b) => out.map((_, at) => [0, 1, 2, 3].reduce((s, p) => s + ${one} * a[(at & 12) + p] * b[4 * p + (at & 3)], 0)) }`;

const outcomes = async (runtime, files, backend) =>
  outcomesOf(await sweep({ ...ONE_PRODUCT, runtime, backend }, folderWith(files)));

const LOADING = {
  "base.json": '{ "compilerOptions": { "useDefineForClassFields": false, "experimentalDecorators": true } }',
  "tsconfig.json": '{ "extends": "./base.json" } // as tsc allows',
  "data.json": '{ "one": 1 }',
  "lib.ts": `export interface Shape { rows: number }
        class Base { constructor() { Object.assign(this, { one: 1 }); } }
        class Derived extends Base { one: number; }
        export const { one } = new Derived();`,
  "index.ts": 'export { one, Shape } from "./lib";',
  "fields.ts": `import { one } from "./index.js"; export default ${adapter("fields", "one")};`,
  "json.ts": `import data, { one } from "./data.json"; export default ${adapter("json", "one * data.one")};`,
  "plain.mjs": `import { one } from "./lib.ts"; import * as lib from "./lib"; export default ${adapter("plain", "one * lib.one")};`,
  "required.cjs": `const { one } = require("./lib.ts"); module.exports = ${adapter("required", "one")};`,
  "assigned.ts": `const one: number = 1; export = ${adapter("assigned", "one")};`,
  "common.cts": `import lib = require("./lib"); export = ${adapter("common", "lib.one")};`,
};

const THROWING = {
  "node_modules/deep/index.js":
    'exports.fail = function fail(n) { if (n === 0) throw new RangeError("too deep"); return 1 + fail(n - 1); };',
  "src/lib.ts":
    'import { fail } from "deep";\n\ninterface Gone {\n  rows: number;\n}\n\nexport function one(): number {\n  return 1 + fail(20);\n}',
  "typed.ts": `import { one } from "./src/lib"; export default ${adapter("typed", "one()")};`,
  "unread.mjs": `export default { ...${adapter("unread", 1)},\n values() {\n throw new Error("unread"); } };`,
};

describe.for(everyRuntime())("in %s", ([runtime, missing]) => {
  const loading = Object.keys(LOADING).slice(5);
  let found = [];
  beforeAll(async () => {
    if (!missing) found = await outcomes(runtime, { ...LOADING, ...THROWING }, ["typed.ts", "unread.mjs", ...loading]);
  });

  it.skipIf(missing)("TypeScript follows its tsconfig.json, imports JSON, and is imported by JavaScript", () => {
    expect(found.slice(2)).toEqual(loading.map(() => "ok"));
  });

  it.skipIf(missing)("an exception names the first line of its stack in the user's own code", () => {
    expect(found.slice(0, 2)).toEqual([
      "multiply(4, 4, 4) threw RangeError: too deep (at src/lib.ts:8)",
      "values() threw Error: unread (at unread.mjs:5)",
    ]);
  });
});

it("loads what tsx does in a CommonJS project", async () => {
  const files = {
    "package.json": '{ "type": "commonjs" }',
    "tsconfig.json": '{ "compilerOptions": { "paths": { "mine": ["./src/mine.ts"] } } }',
    "node_modules/mine/index.js": "exports.one = 0;",
    "node_modules/computed/index.js": 'Object.assign(exports, { ["o" + "ne"]: 1 });',
    "node_modules/compiled/index.js": "exports.__esModule = true; exports.default = 1;",
    "src/mine.ts": "export const one = 1;",
    "paths.ts": `import { one } from "mine"; export default ${adapter("paths", "one")};`,
    "interop.ts": `import { one } from "computed"; import other from "compiled"; export default ${adapter("interop", "one * other")};`,
    "globals.ts": `const { one } = require(__dirname + "/src/mine.js"); export default ${adapter("globals", "one")};`,
    "module.js": `export default ${adapter("module", 1)};`,
  };
  const backends = Object.keys(files).slice(6);
  expect(await outcomes("node", files, backends)).toEqual(backends.map(() => "ok"));
});

it("puts no getter or wrapper between a TypeScript function and its caller", async () => {
  const files = {
    "lib.ts": "export function one(): number { const inner = () => 1; return inner(); }",
    "imported.ts": `import { one } from "./lib"; const timed = () => one();
      export default ${adapter("imported", "Number(/^\\(\\) => one\\(\\)$/.test(timed) && !/__name/.test(one))")};`,
    "required.cjs": `const lib = require("./lib.ts");
      module.exports = ${adapter("required", 'Object.getOwnPropertyDescriptor(lib, "one").value()')};`,
  };
  expect(await outcomes("node", files, ["imported.ts", "required.cjs"])).toEqual(["ok", "ok"]);
});

it("names the line at which a backend failed to load", async () => {
  const folder = folderWith({
    "bad.ts": "type Gone = 1;\n\nconst rows: number = JSON.parse('{');\nexport default { rows };",
  });
  expectUsageError(
    await matmark(["run", ...ONE_CASE, "--backend", "bad.ts"], folder),
    /did not load: .*JSON.*\(at bad\.ts:3\)/,
  );
});
