/** A formula as one module that imports nothing. */
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { JavaScriptFormula } from "../../compiler/fusion/javascript-source.js";
import type { Precision } from "../../compiler/routines.js";
import type { Graph } from "../../language/graph.js";
import { oneCallSource } from "../one-call-source.js";
import { packed } from "../packed-bytes.js";
import * as runtime from "../runtime.js";
import { batchSource, commonSource, type Embed, lendingSource } from "../source.js";
import { BANNER } from "./banner.js";

const asText: Embed = (bytes) => JSON.stringify(packed(bytes));

/** Stands for a call that a bundler may drop. Minifying would remove the comment that says so. */
const PURE_ASSIGN = "matmarkPureAssign";

/**
 * The formula's code lies in a function, where an engine can see that its arrays never change. A batch's WebAssembly
 * is started by the first batch, so a bundler drops it for those who import only `evaluate`.
 */
export async function standaloneModule(
  graph: Graph,
  precision: Precision,
  format: "esm" | "cjs" = "esm",
): Promise<string> {
  const planned = new JavaScriptFormula(graph, precision);
  const contents = `import { ${Object.keys(runtime)} } from "../runtime.js";
    import * as careful from "../../kernel/careful.js";
    const compiled = (() => {
      ${commonSource(planned)}
      ${oneCallSource(graph, precision, asText)}
      return { signature, run, evaluate };
    })();
    const evaluate = compiled.evaluate;
    let batches;
    const evaluateBatch = ${PURE_ASSIGN}((out, inputs, count) => {
      const { signature, run } = compiled;
      batches ??= ${batchSource(planned, asText)};
      return batches(out, inputs, count);
    }, ${lendingSource(precision)});
    ${format === "esm" ? "export" : "module.exports ="} { evaluate, evaluateBatch };`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL(".", import.meta.url)) },
    bundle: true,
    minify: true,
    format,
    target: "es2020",
    write: false,
    banner: {
      js: `${BANNER}${format === "cjs" ? '\n"use strict";' : ""}`,
    },
  });
  const [{ text }] = outputFiles;
  const at = text.lastIndexOf(PURE_ASSIGN);
  return `${text.slice(0, at)}/* @__PURE__ */Object.assign${text.slice(at + PURE_ASSIGN.length)}`;
}
