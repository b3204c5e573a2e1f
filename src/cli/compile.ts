import { realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { type Command, Option } from "commander";
import { loadFormula } from "../benchmarks/formula-file.js";
import { needsF64 } from "../benchmarks/workload.js";
import type { Precision } from "../compiler/routines.js";
import { isShipped } from "../formula/ship/banner.js";
import { withOutputFolder } from "../output-folder.js";
import { isFile, readOrNothing } from "../paths.js";
import { plainText } from "../report/text/escape.js";
import { counted, figure } from "../results/figures.js";
import { UsageError } from "../usage-error.js";
import { print, say } from "./terminal.js";

/** The ending of a module's types, by its own. */
const DECLARATIONS: Record<string, string | undefined> = { ".mjs": ".d.mts", ".js": ".d.ts", ".cjs": ".d.cts" };

const LARGE_MODULE = 300_000;

export function addCompile(program: Command): void {
  program
    .command("compile <file>")
    .description("write a formula as a module that stands alone, with its types")
    .requiredOption("--out <module>", "the file to write, such as step.mjs")
    .addOption(new Option("--precision <name>", "of its arrays").choices(["f64", "f32"]).default("f64"))
    .action(async (given: string, { out, precision }: { out: string; precision: Precision }) => {
      const ending = DECLARATIONS[extname(out)];
      if (ending === undefined)
        throw new UsageError(`--out must end in .mjs or .js for an ES module, or in .cjs for CommonJS, not "${out}"`);
      const loaded = await loadFormula(given);
      const { file, graph } = loaded;
      if (isFile(out) && realpathSync.native(out) === realpathSync.native(file)) {
        throw new UsageError(`--out "${out}" is the formula's own file; choose another name`);
      }
      const [module, types] = [basename(out), `${basename(out, extname(out))}${ending}`];
      for (const path of [out, join(dirname(out), types)]) {
        if (isFile(path) && statSync(path).size > 0 && !isShipped(readOrNothing(path)))
          throw new UsageError(
            `"${path}" was not written by matmark compile, so it is kept; choose another --out, or delete it`,
          );
      }
      // Only this command needs the compiler and esbuild, so only it waits for them.
      const { standaloneModule } = await import("../formula/ship/module.js");
      const { declarationsOf } = await import("../formula/ship/declarations.js");
      const { JavaScriptFormula } = await import("../compiler/fusion/javascript-source.js");
      const source = await standaloneModule(graph, precision, extname(out) === ".cjs" ? "cjs" : "esm");
      const contents = { [module]: source, [types]: declarationsOf(graph, precision) };
      await withOutputFolder(dirname(out), [module, types], (folder) => folder.write(contents));
      const size = figure(Buffer.byteLength(source) / 1000);
      print(`${plainText(`Wrote ${out} (${size} kB) and ${join(dirname(out), types)}`)}\n`);
      print(`The step takes ${counted(new JavaScriptFormula(graph, precision).operations, "operation")}.\n`);
      if (source.length > LARGE_MODULE)
        say(
          "Warning: a module this large runs slowly for its first thousands of calls, until the engine has optimised all of it; compile one turn of a loop, and call that repeatedly",
        );
      if (precision === "f32" && loaded.formula.draw && needsF64(loaded))
        say(
          "Warning: on the inputs that its draw gives, this step loses its digits in f32, so a batch will be wrong; ship f64",
        );
    });
}
