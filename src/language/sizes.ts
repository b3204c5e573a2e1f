/** How large a matrix and a formula may be. */
import { describe } from "./describe.js";

export interface Size {
  readonly rows: number;
  readonly cols: number;
}

/** The largest number of rows or columns of any matrix. */
export const MAX_DIMENSION = 32;

export function checkDimensions(dims: readonly number[], prefix = ""): void {
  if (!dims.every((size) => Number.isInteger(size) && size >= 1 && size <= MAX_DIMENSION)) {
    throw new RangeError(
      `${prefix}dimensions must be whole numbers from 1 to ${MAX_DIMENSION}, not ${dims.map(describe).join(", ")}`,
    );
  }
}

type Count<A, B, So extends 1[]> = So["length"] extends A | B ? So["length"] : Count<A, B, [...So, 1]>;

/** Of two sizes, where TypeScript knows both. */
export type Smaller<A extends number, B extends number> = number extends A | B
  ? number
  : Extract<Count<A, B, []>, number>;

export const isSingle = ({ rows, cols }: Size): boolean => rows * cols === 1;

export const sizeText = ({ rows, cols }: Size): string => `${rows}×${cols}`;

/** Beyond these a formula would take seconds to compile, and its code would outgrow the processor's caches. */
const MOST = { matrices: 5000, entries: 200_000, scalars: 50_000 };

/** Counts a formula's matrices as they are made, so that even an endless loop is refused at once. */
export class Tally {
  private matrices = 0;
  private entries = 0;
  private scalars = 0;

  add(size: Size): void {
    if (isSingle(size)) this.scalars += 1;
    else this.matrices += 1;
    this.entries += size.rows * size.cols;
    if (this.matrices > MOST.matrices || this.entries > MOST.entries || this.scalars > MOST.scalars) {
      throw new RangeError(
        `the formula is too large: the limit for its inputs, steps and outputs is ${MOST.scalars} scalars and ${MOST.matrices} matrices with ${MOST.entries} entries in all; compile one turn of the loop, and call that repeatedly`,
      );
    }
  }
}
