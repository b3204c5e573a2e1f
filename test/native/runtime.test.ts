import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { expectUsageError, folderWith, isRunning, matmark, ONE_CASE, ROOT, start, writeFiles } from "../support/cli.js";
import { headerWith, lacksHeader, nativeSettings, PRODUCT } from "../support/headers.js";
import { lacksCommand } from "../support/programs.js";
import { ONE_PRODUCT, outcomesOf, sweep } from "../support/sweep.js";

const NATIVE = ["--runtime", "native"];
const race = (options, folder) => sweep({ runtime: "native", precision: "f64", ...options }, folder);
const raceHeader = (header, options = ONE_PRODUCT) =>
  race({ ...options, backend: "./mine.hpp" }, folderWith({ "mine.hpp": header }));

beforeEach(() => {
  for (const [name, value] of Object.entries(nativeSettings())) vi.stubEnv(name, value);
});
afterEach(() => vi.unstubAllEnvs());

it.each([
  [["run", ...NATIVE], { CXX: "no-such-compiler" }, /^[^\n]*needs a C\+\+ compiler.*apt install g\+\+[^\n]*\n$/],
  [["run", "--backend", "libxsmm"], {}, /is native code; add --runtime native/],
  [["run", "--backend", "./mine.hpp"], {}, /is native code; add --runtime native/],
  [["run", ...NATIVE, "--backend", "gl-matrix"], {}, /unknown native backend "gl-matrix"/],
  [["run", ...NATIVE, "--bench", "."], {}, /a bench file is JavaScript/],
  [["accuracy", ...NATIVE], {}, /no native runtime/],
])("refuses %j", async (args, env, cause) => {
  expectUsageError(await matmark(args, folderWith(), env), cause);
});

describe.skipIf(lacksCommand("c++"))("with a compiler", () => {
  it("refuses flags that the compiler does", async () => {
    expectUsageError(await matmark(["run", ...NATIVE], folderWith(), { CXXFLAGS: "-fno-such" }), /refuses .*-fno-such/);
  });

  it("ends all that the compiler started when it is interrupted, and starts no more", async () => {
    // Like g++, this compiler has another process do its work.
    const script = 'case "$*" in *case.cpp*) sleep 100 & echo $! >> pids; wait;; *) exec c++ "$@";; esac';
    const folder = folderWith({ "slow.sh": script, pids: "" });
    const { child, done } = start(["run", ...NATIVE, "--backend", "fused"], folder, { CXX: "sh slow.sh" });
    const pids = () => readFileSync(join(folder, "pids"), "utf8").match(/\d+/g)?.map(Number) ?? [];
    await expect.poll(() => pids().length, { timeout: 60_000 }).toBeGreaterThan(0);
    child.kill("SIGINT");
    expect((await done).code).toBe(130);
    expect(pids().length).toBeLessThanOrEqual(availableParallelism());
    await expect.poll(() => pids().filter(isRunning), { timeout: 30_000 }).toEqual([]);
  });

  it("records the compiler and its flags, warns where two runs differ in them, and writes nothing else in the project", async () => {
    const folder = folderWith({
      "mine.hpp": headerWith("mine", { more: 'static constexpr const char* version = "2.1";' }),
    });
    const args = ["run", ...NATIVE, ...ONE_CASE, "--backend", "./mine.hpp"];
    const run = await matmark(args, folder, nativeSettings("-DSOME='a b'"));
    const data = run.json("out/results.json");
    expect(data).toMatchObject({
      environment: {
        runtime: "native",
        runtimeVersion: expect.stringMatching(/^(gcc|clang) \d+\.\d+/),
        compilerFlags: expect.stringMatching(/-O3 -march=native -DNDEBUG -O0 .*-DSOME=a b/),
        libraries: { mine: "2.1" },
      },
      results: [{ backend: "mine", status: "ok", batch: 1 }],
    });
    expect(readdirSync(folder).sort()).toEqual(["mine.hpp", "out"]);
    data.environment.compilerFlags = "-O2";
    writeFiles(folder, { "other.json": JSON.stringify(data) });
    const { stdout, stderr } = await matmark(["compare", "other.json", "out/results.json", "--out", "both"], folder);
    expect(stdout + stderr).toMatch(/compiler flags -O2\s+on\s+base/);
  });

  it("gets ours and naive right on workloads with structure, scalar work and choices", async () => {
    const backend = "fused,fused-batch,fused-in-place,naive";
    const results = await race({ operation: "radar,bounds-check", precision: "f32", backend });
    expect(results.map(({ status, batch }) => `${status} ${batch}`)).toEqual(
      [1, 2].flatMap(() => ["ok 1", "ok 64", "ok 64", "ok 1"]),
    );
  });

  it("gets naive right in each of its members", async () => {
    const all = `import { formula, general, positiveDefinite, select } from ${JSON.stringify(join(ROOT, "dist/formula/index.js"))};
      export default formula({ name: "all", inputs: { A: positiveDefinite(3), B: general(3, 3), u: general(3, 1), v: general(3, 1) },
        compute: ({ A, B, u, v }) => ({
          a: A.invert(), b: A.invertSpd(), c: A.solve(B), d: A.solveSpd(B), e: A.cholesky(), f: B.determinant(), g: B.trace(), h: u.cross(v),
          i: B.abs().min(A).max(B.transpose()), j: B.multiplyElements(B).divideElements(B.abs().add(A.abs())), k: B.multiply(3).subtract(A),
          l: select(u.at(0).less(v.at(0)), A.multiply(B), B.multiply(A)),
        }) });`;
    const args = ["run", ...NATIVE, "--quick", "--operation", "./all.mjs", "--precision", "f64", "--out", "out"];
    const run = await matmark([...args, "--backend", "naive"], folderWith({ "all.mjs": all }));
    expect(outcomesOf(run.json("out/results.json").results)).toEqual(["ok"]);
  });

  it("gets naive right in the decompositions", async () => {
    const results = await race({ suite: "decompositions", shape: "3x3", backend: "naive" });
    expect(outcomesOf(results)).toEqual(["ok", "ok", "ok"]);
  });

  it("composes what a header lacks, and leaves unsupported what a constraint removes", async () => {
    const more = `template <class T, int R, int C> requires(R == 4) static void transpose(Matrix<T, C, R>& out, const Matrix<T, R, C>& a) {
      for (int i = 0; i < R; i++) for (int j = 0; j < C; j++) out.e[j][i] = a.e[i][j];
    }`;
    const options = { operation: "similarity,inversion", shape: "4x4,6x6" };
    const results = await raceHeader(headerWith("mine", { more }), options);
    expect(
      results.map(({ operation, shape, composed, reason }) => `${operation} ${shape}: ${composed ?? reason}`),
    ).toEqual([
      "inversion 4x4: has no invert(4)",
      "inversion 6x6: has no invert(6)",
      "similarity 4x4: similarity from multiply and transpose",
      expect.stringMatching(/^similarity 6x6: has no .*similarity\(6, 6\)/),
    ]);
  });

  it.each([
    ["a syntax error", { before: "int 5;" }, /^does not compile: mine\.hpp:1: .*expected/],
    [
      "an error that shows only when it is used",
      { body: "out.missing();" },
      /^does not compile: mine\.hpp:6: .*missing/,
    ],
    ["a missing header", { before: "#include <no-such.h>" }, /^does not compile: mine\.hpp:1: .*no-such\.h/],
    ["an exception", { before: "#include <stdexcept>", body: 'throw std::runtime_error("no room");' }, /no room/],
    ["a refusal", { body: "return false;" }, /^multiply refused a valid input/],
    ["a wrong answer", { body: `${PRODUCT} out.e[3][3] += 1e-9;` }, /over the limit/],
    ["a changed input", { body: `${PRODUCT} const_cast<T&>(a.e[0][0]) = 0;` }, /input/],
  ])("gives no time to a header with %s", async (_, parts, reason) => {
    const [result] = await raceHeader(headerWith("mine", parts));
    expect(result).toMatchObject({
      status: expect.stringMatching(/failed|wrong/),
      reason: expect.stringMatching(reason),
    });
  });

  it("loses only the case that crashes", async () => {
    const header = headerWith("mine", { body: `if (M == 6) *(volatile int*)0 = 1; ${PRODUCT}` });
    const results = await raceHeader(header, { operation: "gemm", shape: "4x4,6x6,8x8" });
    expect(outcomesOf(results)).toEqual(["ok", expect.stringMatching(/SIGSEGV/), "ok"]);
  });

  it("builds anew when a header that the user's includes has changed", async () => {
    const header = headerWith("mine", { before: '#include "lib/extra.h"', body: `${PRODUCT} out.e[0][0] += EXTRA;` });
    const folder = folderWith({ "mine.hpp": header, "lib/extra.h": "#define EXTRA 0" });
    const statusNow = async () => (await race({ ...ONE_PRODUCT, backend: "./mine.hpp" }, folder))[0].status;
    expect(await statusNow()).toBe("ok");
    writeFiles(folder, { "lib/extra.h": "#define EXTRA 1" });
    expect(await statusNow()).toBe("wrong");
  });

  it("times dependent calls, but not of a batch, and first calls", async () => {
    const outcomes = async (calls) => outcomesOf(await race({ ...ONE_PRODUCT, backend: "naive,fused-batch", calls }));
    expect([await outcomes("dependent"), await outcomes("first")]).toEqual([
      ["ok", expect.stringContaining("takes batches")],
      ["ok", "ok"],
    ]);
  });

  it("lists what a header supports", async () => {
    const args = ["list", ...NATIVE, "--operation", "gemm,inversion", "--backend", "./mine.hpp"];
    const { stdout } = await matmark(args, folderWith({ "mine.hpp": headerWith("mine") }));
    expect(stdout).toMatch(
      /^mine: f64, f32\n.*\n.*gemm +4x4 6x6 6x8 8x8\n.*inversion +unsupported: has no invert\(4\)/,
    );
  });
});

const EXAMPLES = join(ROOT, "examples/native");

describe.skipIf(lacksHeader("Eigen/Dense", "eigen3/Eigen/Dense"))("Eigen", () => {
  it("is right in a product, an inverse and a decomposition", async () => {
    const results = await race({ operation: "similarity,inversion,eigen-symmetric", shape: "3x3", backend: "eigen" });
    expect(outcomesOf(results)).toEqual(["ok", "ok", "ok"]);
  });

  it("takes a formula whole in a member of its name", async () => {
    const args = ["--operation", join(EXAMPLES, "filter.mjs"), "--backend", join(EXAMPLES, "by-hand.hpp")];
    const run = await matmark(["run", ...NATIVE, ...args, "--quick", "--precision", "f64", "--out", "out"]);
    expect(run.json("out/results.json").results).toMatchObject([
      { backend: "eigen-by-hand", status: "ok", fused: true },
    ]);
  });
});

it.skipIf(lacksHeader("libxsmm.h"))("gets libxsmm right in products of unequal sides", async () => {
  const results = await race({ operation: "gemm,similarity", shape: "6x8", backend: "libxsmm" });
  expect(outcomesOf(results)).toEqual(["ok", "ok"]);
});

it.skipIf(lacksHeader("glm/glm.hpp"))("races the example's GLM at the sizes that it has", async () => {
  const results = await race({ operation: "similarity", shape: "4x4,6x6", backend: join(EXAMPLES, "glm.hpp") });
  expect(outcomesOf(results)).toEqual(["ok", "has no similarity(6, 6)"]);
});
