import { realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { type Command, Option } from "commander";
import { loadFormula } from "../benchmarks/formula-file.js";
import { needsF64 } from "../benchmarks/workload.js";
import type { Precision } from "../compiler/routines.js";
import { prefixOf } from "../formula/c/names.js";
import { isShipped } from "../formula/ship/banner.js";
import type { Graph } from "../language/graph.js";
import { withOutputFolder } from "../output-folder.js";
import { isFile, readOrNothing } from "../paths.js";
import { plainText } from "../report/text/escape.js";
import { counted, figure } from "../results/figures.js";
import { UsageError } from "../usage-error.js";
import { print, say } from "./terminal.js";

/** By the ending of `--out`: that of the file which is written beside it, if any. */
const COMPANIONS: Record<string, string[] | undefined> = {
  ".mjs": [".d.mts"],
  ".js": [".d.ts"],
  ".cjs": [".d.cts"],
  ".h": [],
  ".c": [".h"],
};

const LARGE_MODULE = 300_000;

interface CompileFlags {
  out: string;
  precision: Precision;
  name?: string;
}

const isC = (out: string): boolean => /\.[ch]$/.test(out);

/** The text of `--out`, and then of its companion. Only this command needs the compiler and esbuild, so only it waits for them. */
async function textsOf(graph: Graph, { out, precision, name }: CompileFlags): Promise<string[]> {
  if (isC(out)) {
    const { sourceAndHeader, wholeHeader } = await import("../formula/c/files.js");
    const prefix = name ?? prefixOf(graph.name);
    return extname(out) === ".c" ? sourceAndHeader(graph, precision, prefix) : [wholeHeader(graph, precision, prefix)];
  }
  const { standaloneModule } = await import("../formula/ship/module.js");
  const { declarationsOf } = await import("../formula/ship/declarations.js");
  const source = await standaloneModule(graph, precision, extname(out) === ".cjs" ? "cjs" : "esm");
  return [source, declarationsOf(graph, precision)];
}

function checkFlags({ out, name }: CompileFlags): string[] {
  const endings = COMPANIONS[extname(out)];
  if (endings === undefined) {
    throw new UsageError(
      `--out must end in .mjs or .js for an ES module, in .cjs for CommonJS, or in .h or .c for C, not "${out}"`,
    );
  }
  if (name !== undefined && !isC(out)) throw new UsageError("--name is for C; give an --out that ends in .h or .c");
  if (name !== undefined && prefixOf(name) !== name)
    throw new UsageError(`--name "${name}" cannot name a C function, but "${prefixOf(name)}" can`);
  return [out, ...endings.map((ending) => join(dirname(out), basename(out, extname(out)) + ending))];
}

async function compileFile(given: string, flags: CompileFlags): Promise<void> {
  const [{ out, precision }, paths] = [flags, checkFlags(flags)];
  const loaded = await loadFormula(given);
  const { file, graph } = loaded;
  if (isFile(out) && realpathSync.native(out) === realpathSync.native(file))
    throw new UsageError(`--out "${out}" is the formula's own file; choose another name`);
  for (const path of paths) {
    if (isFile(path) && statSync(path).size > 0 && !isShipped(readOrNothing(path)))
      throw new UsageError(
        `"${path}" was not written by matmark compile, so it is kept; choose another --out, or delete it`,
      );
  }
  const [names, texts] = [paths.map((path) => basename(path)), await textsOf(graph, flags)];
  const contents = Object.fromEntries(names.map((name, at) => [name, texts[at]]));
  await withOutputFolder(dirname(out), names, (folder) => folder.write(contents));
  const first = `Wrote ${out} (${figure(Buffer.byteLength(texts[0]) / 1000)} kB)`;
  print(`${plainText([first, ...paths.slice(1)].join(" and "))}\n`);
  const { JavaScriptFormula } = await import("../compiler/fusion/javascript-source.js");
  print(`The step takes ${counted(new JavaScriptFormula(graph, precision).operations, "operation")}.\n`);
  if (texts[0].length > LARGE_MODULE && !isC(out))
    say(
      "Warning: a module this large runs slowly for its first thousands of calls, until the engine has optimised all of it; compile one turn of a loop, and call that repeatedly",
    );
  if (precision === "f32" && loaded.formula.draw && needsF64(loaded))
    say(
      "Warning: on the inputs that its draw gives, this step loses its digits in f32, so a batch will be wrong; ship f64",
    );
}

export function addCompile(program: Command): void {
  program
    .command("compile <file>")
    .description("write a formula as JavaScript or C that stands alone")
    .requiredOption("--out <file>", "the file to write, such as step.mjs, step.h or step.c")
    .addOption(new Option("--precision <name>", "of its arrays").choices(["f64", "f32"]).default("f64"))
    .option("--name <prefix>", "of its functions in C (default: the formula's name)")
    .action(compileFile);
}
