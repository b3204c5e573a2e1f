/** A bench file in a process of Node or Bun. */
import { once } from "node:events";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { compile, isTypeScript } from "../../loader/compile.js";
import { installStandIns } from "../../loader/install.js";
import type { Stage } from "../bench/reading.js";
import { guardWrites } from "./write-guard.js";

const STAND_INS = Object.fromEntries(
  ["tinybench", "vitest"].map((name) => [name, new URL(`../bench/${name}.js`, import.meta.url).href]),
);

/** A file that ends the process is only stopped, since its tasks are still to be listed or timed. */
function ending(): { ended: Promise<void>; restore(): void } {
  const { exit } = process;
  const ended = new Promise<void>((resolve, reject) => {
    process.on("uncaughtException", reject).on("unhandledRejection", reject);
    process.exit = (code = process.exitCode) => {
      const error = new Error(`it called process.exit(${code ?? 0})`);
      if (code) reject(error);
      else resolve();
      throw error;
    };
  });
  return { ended, restore: () => Object.assign(process, { exit }) };
}

export function processStage(file: string): Stage {
  // As if it were the program, which has been given no arguments.
  process.argv = [process.argv[0], file];
  const [{ ended, restore }, guard] = [ending(), guardWrites()];
  return {
    ended,
    guard(on) {
      guard(on);
      if (!on) restore();
    },
    async load() {
      await installStandIns(file, STAND_INS);
      // Importing CommonJS that is TypeScript would run it once more, to learn its exports.
      const isCommonJs = isTypeScript(file) && (file.endsWith(".cts") || compile(file).commonJs);
      return isCommonJs ? createRequire(file)(file) : import(pathToFileURL(file).href);
    },
    async idle() {
      process.channel?.unref();
      await once(process, "beforeExit");
      process.channel?.ref();
    },
  };
}
