/** One set of a formula's inputs, as the whole matrices that every backend is given. */

import { mirrored } from "../language/algebra.js";
import { describe, fieldOf } from "../language/describe.js";
import type { Formula } from "../language/formula.js";
import type { Graph } from "../language/graph.js";
import { isMirrored } from "../language/inputs.js";
import { sizeText } from "../language/sizes.js";
import { hasChoices } from "../reference/choices.js";
import type { NumberGrid } from "../reference/matrix.js";
import { between, correlationMatrix, inUnits, type Random } from "./random.js";

type Input = Graph["inputs"][number];

/** A diagonal or a scalar is positive, since one is so often a variance or a time. */
function byKind(random: Random, { kind, rows: n, entries }: Input): number[] {
  if (kind !== "positiveDefinite")
    return entries.map((fixed) => fixed ?? between(random, kind === "diagonal" || kind === "scalar" ? 0.5 : -1, 1));
  const deviations = Array.from({ length: n }, () => between(random, 0.5, 1));
  return inUnits(correlationMatrix(random, n, n / 16), deviations).values;
}

/** Takes a flat list, a list of rows, or for a 1×1 a number. */
function given(drawn: unknown, input: Input): unknown[] {
  const { name, entries } = input;
  const value = fieldOf(drawn, name);
  const isList = (each: unknown): each is ArrayLike<unknown> => Array.isArray(each) || ArrayBuffer.isView(each);
  const list = isList(value) ? Array.from(value) : [value];
  const values = list.some(isList) ? list.flatMap((row) => (isList(row) ? Array.from(row) : row)) : list;
  if (values.length === entries.length && (isList(value) || typeof value === "number")) return values;
  const found = isList(value) ? `${values.length} entries` : describe(value);
  throw new TypeError(
    `draw must give input "${name}" the ${entries.length} entries of a ${sizeText(input)} matrix, not ${found}`,
  );
}

/** What an input's kind says is not read is replaced by what it stands for. */
export function drawInputs(graph: Graph, formula: Pick<Formula, "draw">, random: Random, index: number): NumberGrid[] {
  const drawn = formula.draw?.(random, index);
  return graph.inputs.map((input) => {
    const { name, rows, cols, entries } = input;
    const all = { rows, cols, values: formula.draw ? given(drawn, input) : byKind(random, input) };
    const values = (isMirrored(input) ? mirrored(all) : all).values.map((each, at) => {
      const value = entries[at] ?? each;
      // A formula that chooses may be given NaN for what is missing.
      if (typeof value === "number" && (Number.isFinite(value) || hasChoices(graph))) return value;
      throw new TypeError(`draw gave input "${name}" ${describe(value)} at entry ${at}, where a finite number belongs`);
    });
    return { rows, cols, values };
  });
}
