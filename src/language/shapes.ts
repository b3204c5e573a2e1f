/** The shapes that a primitive takes and gives. Formulas, the kernel and the libraries' factories all go by these. */
import { type Size, sizeText } from "./sizes.js";

/** Each matrix is its two sides, and each side a letter or a number. */
export interface ShapeRule {
  operands: string[][];
  results: string[][];
  /** In alphabetical order. The sizes that they stand for are a routine's or a factory's `dims`. */
  letters: string[];
  /** Says what would fit, where that is plainer than the first misfit's right shape. */
  advice?: string;
}

/** From a text such as "i×j j×k → i×k", in which a letter stands for the same size wherever it is. "m" is the smaller of the others. */
export function shaped(text: string, advice?: string): ShapeRule {
  const [operands, results] = text.split(" → ").map((side) => side.split(" ").map((shape) => shape.split("×")));
  return { operands, results, letters: [...new Set(text.match(/[a-l]/g))].sort(), advice };
}

export function sizesAt(rule: ShapeRule, which: "operands" | "results", dims: readonly number[]): Size[] {
  const lengthOf = (side: string): number =>
    side === "m" ? Math.min(...dims) : Number(side) || dims[rule.letters.indexOf(side)];
  return rule[which].map(([rows, cols]) => ({ rows: lengthOf(rows), cols: lengthOf(cols) }));
}

export function dimsOf({ letters, operands }: ShapeRule, given: Size[]): number[] {
  const sides = given.flatMap(({ rows, cols }) => [rows, cols]);
  return letters.map((letter) => sides[operands.flat().indexOf(letter)]);
}

/** What would fit, if these operands do not. */
export function misfitIn(rule: ShapeRule, given: Size[]): string | undefined {
  const wanted = sizesAt(rule, "operands", dimsOf(rule, given)).map(sizeText);
  const at = given.findIndex((size, index) => sizeText(size) !== wanted[index]);
  if (at < 0) return undefined;
  return rule.advice ?? `${["the first", "the second"][at] ?? `matrix ${at + 1}`} must be ${wanted[at]}`;
}
