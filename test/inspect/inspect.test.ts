import { expect, it } from "vitest";
import { backendSource, expectUsageError, folderWith, matmark } from "../support/cli.js";

const inspect = (backend, operation, shape, files) =>
  matmark(
    ["inspect", "--backend", backend, "--operation", operation, "--shape", shape, "--timeout", "60", "--out", "out"],
    folderWith(files),
  );

it.each([
  ["fixed-simd", "inversion", "4x4", "WebAssembly"],
  ["fixed-batch", "kalman-update", "6x6", "WebAssembly"],
  ["fixed-js", "similarity", "6x6", "JavaScript"],
])("finds that %s allocates nothing in %s, and writes its machine code", async (backend, operation, shape, kind) => {
  const run = await inspect(backend, operation, shape);
  expect(run.stdout).toMatch(/allocation: 0 bytes/);
  expect(run.stdout).not.toContain("not optimised");
  expect(run.read("out/machine-code.txt")).toMatch(new RegExp(`^===== ${kind}[\\s\\S]*mul`));
});

it("counts the bytes of a known allocation", async () => {
  const source = backendSource("b", "globalThis.kept = new Array(100); return right(out, a, b);");
  const bytes = Number(
    /allocation: (\d+) bytes/.exec((await inspect("b.mjs", "gemm", "4x4", { "b.mjs": source })).stdout)[1],
  );
  // 100 slots of 8 bytes, and two small headers.
  expect(bytes).toBeGreaterThanOrEqual(800);
  expect(bytes).toBeLessThan(900);
});

it("says why a function was deoptimised", async () => {
  const body = "const o = count < 60000 ? shapes[0] : shapes[1]; total += o.x; return right(out, a, b);";
  const source = `let total = 0; const shapes = [{ x: 0 }, { y: 0, x: 0 }]; ${backendSource("b", body)}`;
  expect((await inspect("b.mjs", "gemm", "4x4", { "b.mjs": source })).stdout).toMatch(
    /: (wrong map|Insufficient type feedback).* \(\d in warm-up, \d after\)/,
  );
});

it("refuses a case that the backend does not support", async () => {
  expectUsageError(await inspect("gl-matrix", "gemm", "6x6"), /has no multiply\(6, 6, 6\)/);
});
