/** A bench file in a process of Node or Bun. */
import { once } from "node:events";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { compile, isTypeScript } from "../../loader/compile.js";
import { installStandIns } from "../../loader/install.js";
import { ending, type Stage } from "../bench/stage.js";
import { guardWrites } from "./write-guard.js";

const STAND_INS = Object.fromEntries(
  ["tinybench", "vitest"].map((name) => [name, new URL(`../bench/${name}.js`, import.meta.url).href]),
);

export async function processStage(file: string): Promise<Stage> {
  await installStandIns(file, STAND_INS);
  // As if it were the program, which has been given no arguments.
  process.argv = [process.argv[0], file];
  const [{ exit }, guard] = [process, guardWrites()];
  const { ended, fail, stop } = ending();
  process.on("uncaughtException", fail).on("unhandledRejection", fail);
  process.exit = stop;
  return {
    ended,
    guard(on) {
      guard(on);
      process.exit = on ? stop : exit;
    },
    async load() {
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
