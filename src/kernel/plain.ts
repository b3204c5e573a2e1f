/** The kernel on the caller's own arrays: no WebAssembly, no `eval`. */

import { checkSize, type Precision, plainNameOf } from "../compiler/routines.js";
import { checkLength, createEntries } from "./entries.js";
import { unrolledByName } from "./generated/table.js";
import { plainLoop } from "./loops.js";
import type { PlainMatrix } from "./matrices.js";
import { createOperations, type Operations } from "./operations.js";

export interface Plain extends Operations<"plain"> {
  /** A typed array whose type carries its shape. It holds zeros, or a copy of the row-major `values`. */
  matrix<R extends number, C extends number, P extends Precision>(
    rows: R,
    cols: C,
    precision: P,
    values?: ArrayLike<number>,
  ): PlainMatrix<R, C, P>;
}

function matrix<M>(rows: number, cols: number, precision: Precision, values?: ArrayLike<number>): M {
  checkSize([rows, cols], precision);
  const entries = createEntries(rows * cols, precision);
  if (values !== undefined) {
    checkLength("values", values, entries.length);
    entries.set(values);
  }
  return entries as M;
}

export const plain: Plain = /* @__PURE__ */ (() => ({
  ...createOperations<"plain">((routine) => unrolledByName[plainNameOf(routine)] ?? plainLoop(routine)),
  matrix,
}))();
