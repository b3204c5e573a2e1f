/** A formula as one ES module that imports nothing. */
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import type { Precision } from "../../compiler/routines.js";
import type { Graph } from "../../language/graph.js";
import * as runtime from "../runtime.js";
import { batchSource, commonSource, type Embed, oneCallSource } from "../source.js";

const inBase64: Embed = (bytes) => `"${Buffer.from(bytes).toString("base64")}"`;

/**
 * The formula's code lies in a function, where an engine can see that its arrays never change. A batch's WebAssembly
 * is started by the first batch, so a bundler drops it for those who import only `evaluate`.
 */
export async function standaloneModule(graph: Graph, precision: Precision): Promise<string> {
  const contents = `import { ${Object.keys(runtime)} } from "../runtime.js";
    import * as careful from "../../kernel/careful.js";
    const compiled = (() => {
      ${commonSource(graph, precision)}
      ${oneCallSource(graph, precision, inBase64)}
      return { signature, run, evaluate };
    })();
    export const evaluate = compiled.evaluate;
    let batches;
    export function evaluateBatch(out, inputs) {
      const { signature, run } = compiled;
      batches ??= ${batchSource(graph, precision, inBase64)};
      return batches(out, inputs);
    }`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL(".", import.meta.url)) },
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2020",
    write: false,
    banner: { js: "// Written by `matmark compile`. To change it, change the formula and compile that again." },
  });
  return outputFiles[0].text;
}
