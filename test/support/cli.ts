// Runs the built command as a user would, in folders that are removed afterwards.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, inject } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A new folder, with a space in its path, that holds these files. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(inject("scratch"), "case "));
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

export function start(args, cwd, env = {}) {
  const child = spawn(process.execPath, [join(ROOT, "dist/cli/main.js"), ...args], {
    cwd,
    env: { ...process.env, GITHUB_STEP_SUMMARY: "", ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const read = (name) => readFileSync(join(cwd, name), "utf8");
  const done = once(child, "close").then(([code]) => ({
    code,
    ...output,
    read,
    json: (name) => JSON.parse(read(name)),
  }));
  return { child, output, done };
}

export const matmark = (args, cwd = folderWith(), env = {}) => start(args, cwd, env).done;

export function expectUsageError({ code, stdout, stderr }, cause) {
  expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
}

export const ONE_CASE = ["--quick", "--operation", "gemm", "--shape", "4x4", "--precision", "f64", "--out", "out"];

/** A backend's source: the naive one, whose product runs `body` with `right` and the call's `count` in scope. */
export function backendSource(name, body = "return right(out, a, b);", more = "") {
  return `import naive from ${JSON.stringify(new URL("../../dist/backends/naive.js", import.meta.url).href)};
    export default { ...naive, name: ${JSON.stringify(name)}, multiply(m, k, n) {
      const right = naive.multiply(m, k, n);
      let count = 0;
      return (out, a, b) => { count++; ${body} };
    }, ${more} };`;
}

export function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
