/** What the measuring scripts share: a scratch folder, the built command, and backends of known cost. */
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Results } from "../../src/results/schema.js";

export const scratch = mkdtempSync(join(tmpdir(), "matmark-check-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const built = (path: string): string => new URL(`../../dist/${path}`, import.meta.url).href;

export function write(name: string, text: string): string {
  const path = join(scratch, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

/** Runs a command of the built tool, and reads the JSON file that it wrote. */
export function matmark<T>(
  args: string[],
  file: string,
  cwd: string = scratch,
): { data: T; exit: number | null; seconds: number } {
  const out = mkdtempSync(join(scratch, "out-"));
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [fileURLToPath(built("cli/main.js")), ...args, "--out", out], {
    cwd,
    encoding: "utf8",
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0 && status !== 1) throw new Error(stderr);
  return { data: JSON.parse(readFileSync(join(out, file), "utf8")), exit: status, seconds };
}

export const run = (...args: string[]): Results => matmark<Results>(["run", ...args], "results.json").data;

/** A built-in backend's products, with every `period`-th call made twice: 1 doubles the work and 10 adds a tenth. */
export function withExtraWork(inner: string, name: string, period: number): string {
  return `import inner from ${JSON.stringify(built(`backends/${inner}.js`))};
    const repeating = (call) => {
      let count = 0;
      return call && ((out, a, b) => {
        let result;
        count += 1;
        const again = count === ${period};
        if (again) count = 0;
        for (let times = again ? 2 : 1; times > 0; times--) result = call(out, a, b);
        return result;
      });
    };
    export default {
      ...inner,
      name: ${JSON.stringify(name)},
      multiply: (...sizes) => repeating(inner.multiply(...sizes)),
      similarity: (...sizes) => repeating(inner.similarity(...sizes)),
    };`;
}

/** A period that no run reaches. */
export const NEVER = 2 ** 30 - 1;

/** Every call takes 4 µs whatever the case, times a factor that swings between ⅔ and 1⅓ every three seconds. */
export const DRIFTING = `import inner from ${JSON.stringify(built("backends/naive.js"))};
  const paced = (factory) => (...sizes) => {
    const call = factory(...sizes);
    return (out, a, b) => {
      const start = performance.now();
      const end = start + 0.004 * (1 + Math.sin((2 * Math.PI * (performance.timeOrigin + start)) / 3000) / 3);
      const result = call(out, a, b);
      while (performance.now() < end);
      return result;
    };
  };
  const factories = ["multiply", "similarity", "invert", "invertSpd"].map((name) => [name, paced(inner[name])]);
  export default { ...inner, name: "drifting", ...Object.fromEntries(factories) };`;

/** Prints a figure beside its bounds. A miss makes the script exit with 1. */
export function check(name: string, figure: number, low: number, high: number): void {
  const passed = figure >= low && figure <= high;
  console.log(`${passed ? "ok  " : "MISS"}  ${name}: ${figure.toFixed(3)} (allowed ${low} to ${high})`);
  if (!passed) process.exitCode = 1;
}

export function checkShare<T>(name: string, items: T[], isRight: (item: T) => boolean, least = 1): void {
  check(`${name}, of ${items.length}`, items.filter(isRight).length / items.length, least, 1);
}
