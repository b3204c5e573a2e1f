/** The types of a shipped module. Like the module, they import nothing. */
import type { Precision } from "../../compiler/routines.js";
import type { Graph, Named } from "../../language/graph.js";
import { isSingle, sizeText } from "../../language/sizes.js";
import { arrayClassOf } from "../source.js";
import { BANNER } from "./banner.js";

/** JSON leaves these two line ends as they are, which TypeScript does not take in a string. */
const quoted = (name: string): string =>
  JSON.stringify(name).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");

export function declarationsOf({ inputs, outputs }: Graph, precision: Precision): string {
  const kind = arrayClassOf(precision);
  const members = (matrices: Named[], single = ""): string =>
    matrices
      .map(
        (each) => `  /** ${sizeText(each)}, row-major. */\n  ${quoted(each.name)}: ${isSingle(each) ? single : ""}T;\n`,
      )
      .join("");
  return `${BANNER}

export interface Inputs<T = ${kind}> {
${members(inputs, "number | ")}}

export interface Outputs<T = ${kind}> {
${members(outputs)}}

type Flat = ${kind} | number[];

/** Matrices one after another, or one field of an interleaved array, with its offset and stride in entries. */
type Many = Flat | { array: Flat; offset?: number; stride?: number };

/** Gives \`out\`; or \`null\` if an inversion refused, with \`out\` untouched. An output may be the same array as an input. */
export function evaluate<Out extends Outputs<Flat>>(out: Out, inputs: Inputs<Flat>): Out | null;

export const evaluateBatch: {
  /**
   * Does the first \`count\` items, or all that the outputs hold. An input that holds one matrix is shared by all. Gives the
   * indices that were refused, whose outputs are untouched.
   */
  (out: Outputs<Many>, inputs: Inputs<Many>, count?: number): number[];
  /** A zeroed array that any batch works on without copying. It stays valid until it is freed. */
  array(length: number): ${kind};
  free(...arrays: ${kind}[]): void;
};

export {};
`;
}
