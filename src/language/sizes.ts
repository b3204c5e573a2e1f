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

export const sizeText = ({ rows, cols }: Size): string => `${rows}×${cols}`;

/** Beyond these a formula would take seconds to compile, and its code would outgrow the processor's caches. */
const MOST = { matrices: 5000, entries: 200_000 };

/** Counts a formula's matrices as they are made, so that even an endless loop is refused at once. */
export class Tally {
  private matrices = 0;
  private entries = 0;

  add({ rows, cols }: Size): void {
    this.matrices += 1;
    this.entries += rows * cols;
    if (this.matrices > MOST.matrices || this.entries > MOST.entries) {
      throw new RangeError(
        `the formula is too large: the limit for its inputs, steps and outputs is ${MOST.matrices} matrices with ${MOST.entries} entries in all; compile one turn of the loop, and call that repeatedly`,
      );
    }
  }
}
