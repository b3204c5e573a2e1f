/** The types of a shipped module. Like the module, they import nothing. */
import type { Precision } from "../../compiler/routines.js";
import type { Graph, Named } from "../../language/graph.js";
import { isSingle, sizeText } from "../../language/sizes.js";
import { arrayClassOf } from "../source.js";

/** JSON leaves these two line ends as they are, which TypeScript does not take in a string. */
const quoted = (name: string): string =>
  JSON.stringify(name).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");

export function declarationsOf({ inputs, outputs }: Graph, precision: Precision): string {
  const members = (matrices: Named[], single = ""): string =>
    matrices
      .map(
        (each) =>
          `  /** ${sizeText(each)}, row-major. */\n  ${quoted(each.name)}: ${isSingle(each) ? single : ""}${arrayClassOf(precision)};\n`,
      )
      .join("");
  return `export interface Inputs {
${members(inputs, "number | ")}}

export interface Outputs {
${members(outputs)}}

/** Gives \`out\`; or \`null\` if an inversion refused, with \`out\` untouched. An output may be the same array as an input. */
export function evaluate<Out extends Outputs>(out: Out, inputs: Inputs): Out | null;

/**
 * Each array holds matrices one after another, and the outputs' length says how many. An input that holds one is shared
 * by all. Gives the indices that were refused, whose outputs are untouched.
 */
export function evaluateBatch(out: Outputs, inputs: Inputs): number[];
`;
}
