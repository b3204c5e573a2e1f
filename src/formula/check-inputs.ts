/** Compiled code takes an input's declared structure on trust. This looks. */
import { ASYMMETRY_LIMIT } from "../compiler/limits.js";
import type { Precision } from "../compiler/routines.js";
import { cholesky } from "../kernel/careful.js";
import { isSymmetric, transposed } from "../language/algebra.js";
import { describe } from "../language/describe.js";
import { type Formula, graphOf, type NamedInputs, type NamedOutputs } from "../language/formula.js";
import { type Input, isMirrored } from "../language/inputs.js";
import { sizeText } from "../language/sizes.js";

/** The first entry that is not the fixed one that was declared, or -1. f32 may have rounded it. */
function strayEntry({ entries }: Input, values: number[]): number {
  return entries.findIndex((fixed, at) => fixed !== null && values[at] !== fixed && values[at] !== Math.fround(fixed));
}

function faultIn(input: Input, values: number[], precision: Precision): string | undefined {
  const { kind, rows, cols, entries } = input;
  const at = strayEntry(input, values);
  if (at >= 0) {
    const isByColumn = strayEntry(input, transposed({ rows: cols, cols: rows, values }).values) < 0;
    const hint = isByColumn ? "; it looks column-major, and must be row-major" : "";
    return `has ${values[at]} at [${Math.floor(at / cols)}][${at % cols}], which is declared to be ${entries[at]}${hint}`;
  }
  if (!isMirrored(input)) return undefined;
  if (!isSymmetric({ rows, cols, values }, ASYMMETRY_LIMIT[precision])) return "is not symmetric";
  if (kind === "symmetric" || cholesky(precision, rows, [...values], values)) return undefined;
  return "is not positive definite";
}

/** Throws unless each input, whether one matrix or a batch, has the structure that the formula declares. */
export function checkInputs<I extends NamedInputs, O extends NamedOutputs>(
  made: Formula<I, O>,
  inputs: { [K in keyof I]: ArrayLike<number> | number },
): void {
  const graph = graphOf(made, "checkInputs's first argument");
  for (const input of graph.inputs) {
    const [array, size] = [inputs?.[input.name], input.entries.length];
    if (typeof array === "number" && size === 1) continue;
    const where = `${graph.name}: input "${input.name}"`;
    if (typeof array !== "object" || array?.length % size !== 0) {
      const given =
        typeof array === "object" && typeof array?.length === "number" ? `${array.length} entries` : describe(array);
      throw new TypeError(`${where} must hold whole ${sizeText(input)} matrices, not ${given}`);
    }
    const precision = describe(array) === "a Float32Array" ? "f32" : "f64";
    for (let item = 0; item < array.length / size; item++) {
      const values = input.entries.map((_, at) => array[item * size + at]);
      const fault = faultIn(input, values, precision);
      if (fault) throw new RangeError(`${where}${array.length > size ? `, item ${item},` : ""} ${fault}`);
    }
  }
}
