/** A step that only moves entries: all building and picking. */
import type { Grid } from "./algebra.js";
import type { Input } from "./inputs.js";
import type { Size } from "./sizes.js";

/** An entry of a matrix, by the matrix's number and the entry's row-major index. */
export type Picked = [matrix: number, index: number];

/** Its picks number its own operands. */
interface Arrangement {
  operands: number[];
  picks?: Picked[];
}

/** As much of any step as is needed here. */
type Source = Size & {
  symmetric: boolean;
  primitive?: string;
  operands?: number[];
  picks?: Picked[];
  entries?: number[];
  input?: number;
};

export const arranged = <T>({ rows, cols, picks = [] }: Size & { picks?: Picked[] }, operands: Grid<T>[]): Grid<T> => ({
  rows,
  cols,
  values: picks.map(([operand, index]) => operands[operand].values[index]),
});

const mirrorOf = (index: number, { rows, cols }: Size): number => (index % cols) * rows + Math.floor(index / cols);

/** The step that made an entry, before any that only moved it. */
export function sourceOf([number, index]: Picked, steps: Source[]): Picked {
  const { primitive, operands = [], picks } = steps[number];
  if (picks) return [operands[picks[index][0]], picks[index][1]];
  return primitive === "transpose" ? sourceOf([operands[0], mirrorOf(index, steps[number])], steps) : [number, index];
}

/** The same entries, each from its source; or the number of the step that they are the whole of. */
export function resolved(size: Size, { operands, picks = [] }: Arrangement, steps: Source[]): Arrangement | number {
  const sources = picks.map(([operand, index]) => sourceOf([operands[operand], index], steps));
  const [[first]] = sources;
  const isWhole = steps[first].rows === size.rows && steps[first].cols === size.cols;
  if (isWhole && sources.every(([step, index], at) => step === first && index === at)) return first;
  const distinct = [...new Set(sources.map(([step]) => step))];
  return { operands: distinct, picks: sources.map(([step, index]) => [distinct.indexOf(step), index]) };
}

/** Whether it is one scalar, repeated to fit a matrix. */
export const isSpread = ({ picks = [] }: Source): boolean =>
  picks.length > 1 && picks.every(([operand, index]) => operand === picks[0][0] && index === picks[0][1]);

export function isSymmetricArrangement(step: Size & Arrangement, steps: Source[], inputs: Input[]): boolean {
  const names = (step.picks ?? []).map(([operand, index]) => {
    const source = steps[step.operands[operand]];
    const known = source.input === undefined ? source.entries?.[index] : inputs[source.input].entries[index];
    return known ?? `${operand} ${source.symmetric ? Math.min(index, mirrorOf(index, source)) : index}`;
  });
  return names.every((name, at) => name === names[mirrorOf(at, step)]);
}
