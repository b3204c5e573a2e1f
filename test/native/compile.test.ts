import { execSync, spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { STRICT } from "../c/programs.js";
import { expectUsageError, folderWith, matmark, ROOT } from "../support/cli.js";
import { lacksCommand } from "../support/programs.js";

const FORMULAS = JSON.stringify(join(ROOT, "dist/formula/index.js"));
const AWKWARD = `import { formula, general, scalar } from ${FORMULAS};
  export default formula({ name: "2 odd-names", inputs: { double: general(2, 2), I: general(2, 1), y0: scalar(), "a */ b": scalar() },
    compute: (given) => ({ gamma: given.double.solve(given.I).multiply(given.y0.add(given["a */ b"])) }) });`;
const shell = (command, cwd) => execSync(command, { cwd, encoding: "utf8", stdio: "pipe" });

it.each([
  [["--out", "step.mjs", "--name", "step"], /--name is for C/],
  [["--out", "step.h", "--name", "a-b"], /cannot name a C function, but "a_b" can/],
  [["--out", "mine.c"], /"mine.h" was not written by matmark compile/],
])("refuses %j, and writes nothing", async (args, cause) => {
  const folder = folderWith({ "odd.mjs": AWKWARD, "mine.h": "// mine" });
  expectUsageError(await matmark(["compile", "odd.mjs", ...args], folder), cause);
  expect(readdirSync(folder).sort()).toEqual(["mine.h", "odd.mjs"]);
});

describe.skipIf(lacksCommand("cc") || lacksCommand("c++"))("with a compiler", () => {
  it("takes any input names, and two headers go in one file", async () => {
    const folder = folderWith({
      "odd.mjs": AWKWARD,
      "main.c": `#include <complex.h>
        #include <stdio.h>
        #include "wide.h"
        #include "narrow.h"
        int main(void) {
          double x[2] = { 0 }, a[] = { 2, 0, 0, 4 }, b[] = { 1, 1 };
          float y[2] = { 7, 7 }, zero[4] = { 0 };
          const int stands = wide(x, a, b, 3, 5), refused = !narrow(y, zero, y, 3, 5);
          printf("%d %g %g %d %g", stands, x[0], x[1], refused, y[0]);
        }\n`,
    });
    await matmark(["compile", "odd.mjs", "--out", "wide.h", "--name", "wide"], folder);
    await matmark(["compile", "odd.mjs", "--out", "narrow.h", "--name", "narrow", "--precision", "f32"], folder);
    expect(shell(`cc -std=c11 ${STRICT.join(" ")} main.c -o main -lm && ./main`, folder)).toBe("1 4 2 1 7");
    expect(spawnSync("cc", ["-ffast-math", "-E", "main.c"], { cwd: folder, encoding: "utf8" })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("compile it without -ffast-math"),
    });
  });

  /** Runs the command on an example's second line. */
  function runExample(name) {
    const folder = folderWith();
    cpSync(join(ROOT, "examples/native"), folder, { recursive: true });
    const command = readFileSync(join(folder, name), "utf8").split("\n")[1].replace(/^\W+/, "");
    const main = `node "${join(ROOT, "dist/cli/main.js")}"`;
    return shell(command.replace("npx matmark compile ", `${main} compile "${ROOT}"examples/native/`), folder);
  }

  it("follows an object from C++", () => {
    expect(runExample("follow.cpp")).toMatch(/^velocity: 1\.00 -2\.00 0\.50$/m);
  });

  it.skipIf(lacksCommand("python3"))("follows many from Python", () => {
    expect(runExample("follow.py")).toMatch(/^velocity of the last: 100\.0 -200\.0 50\.0$/m);
  });
});
