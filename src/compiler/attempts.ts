/** Which emitters write a routine, and in what order they are tried. */
import { forEachEntrywise } from "../language/scalars.js";
import { invertByCofactors } from "./emitters/cofactors.js";
import { invertByColumnPivots } from "./emitters/column-pivots.js";
import { cross, ENTRY_BY_ENTRY, elementwise, scaleByDiagonal, trace, transpose } from "./emitters/elementwise.js";
import { determinant, invertByColumns, invertPivoted, solve } from "./emitters/elimination.js";
import { qr } from "./emitters/householder.js";
import { eigenSymmetric, svd } from "./emitters/jacobi.js";
import { cholesky, invertSpd, invertSpd2x2, solveSpd } from "./emitters/ldl.js";
import { choleskyInLoops, invertSpdInLoops, solveSpdInLoops } from "./emitters/ldl-loops.js";
import { invertSpdRows } from "./emitters/ldl-rows.js";
import { multiply, similarity } from "./emitters/products.js";
import { Machine } from "./machine.js";
import { decomposes, lengthsOf, type OperationName, type Routine, shapesOf } from "./routines.js";
import type { Target } from "./targets.js";
import type { Statement } from "./tree.js";

/** It takes as many of the routine's `dims` as there are. */
type Emitter = (on: Machine, m: number, k: number, n: number, upper?: boolean) => void;

/** The largest n, and the most multiplications on the right-hand sides, for which LDLᵀ is written without loops. */
const UNROLLED_LDL = { size: 10, solving: 800 };
/** Below this size, working on whole rows costs more in shuffles than it saves. With a multiply-add, it always does. */
const LEAST_FOR_ROWS = 5;

/** A decomposition holds all its entries by name, so beyond this many it has no generated code. */
const MOST_DECOMPOSED = 144;

export const isOnlyInLoops = (routine: Routine): boolean =>
  decomposes(routine.operation) && lengthsOf(routine)[1] > MOST_DECOMPOSED;

export const isUnrolledLdl = (n: number): boolean => n <= UNROLLED_LDL.size;

function entryByEntry(name: keyof typeof ENTRY_BY_ENTRY): Emitter {
  return (on, rows, cols) => elementwise(on, rows, cols, ENTRY_BY_ENTRY[name]);
}

export const EMITTERS: Partial<Record<OperationName, Emitter>> = {
  ...forEachEntrywise(entryByEntry),
  addScaled: entryByEntry("addScaled"),
  scale: entryByEntry("scale"),
  multiply: (on, m, k, n, upper) => multiply(on, m, k, n, "AB", upper),
  multiplyAtB: (on, m, k, n, upper) => multiply(on, m, k, n, "AtB", upper),
  multiplyABt: (on, m, k, n, upper) => multiply(on, m, k, n, "ABt", upper),
  similarity,
  cross,
  scaleByDiagonal,
  transpose,
  trace,
  determinant,
  solve,
  eigenSymmetric,
  svd,
  qr,
  invert: (on, n) =>
    (on.width > 1 ? invertByColumnPivots : on.target.storesEarly ? invertByColumns : invertPivoted)(on, n),
  invertSpd(on, n) {
    if (n === 2) invertSpd2x2(on);
    else if (!isUnrolledLdl(n)) invertSpdInLoops(on, n);
    else (on.width > 1 && n >= LEAST_FOR_ROWS && !on.target.hasMultiplyAdd ? invertSpdRows : invertSpd)(on, n);
  },
  cholesky: (on, n) => (isUnrolledLdl(n) ? cholesky : choleskyInLoops)(on, n),
  solveSpd: (on, n, cols) =>
    (isUnrolledLdl(n) && (n * n * cols) / on.width <= UNROLLED_LDL.solving ? solveSpd : solveSpdInLoops)(on, n, cols),
};

/** One function of a routine. It hands a matrix that it is unsure of to `next`, or if there is none to the careful loops. */
export interface Attempt {
  name: string;
  tree: Statement[];
  next?: string;
}

/** The first has the name that is given. `apart` promises that `out` is never an input. */
export function attemptsAt(routine: Routine, target: Target, name: string, apart = false): Attempt[] {
  const { operation, dims, upper } = routine;
  const [out, ...inputs] = shapesOf(routine);
  const [a, b] = inputs.map((shape) => (String(shape) === String(out) ? out[0] * out[1] : undefined));
  const quick: Emitter[] = operation === "invert" && dims[0] === 4 ? [invertByCofactors] : [];
  const emitters = isOnlyInLoops(routine) ? [] : quick.concat(EMITTERS[operation] ?? []);
  const names = emitters.map((_, at) => (at === 0 ? name : `${name}_${at}`));
  return emitters.map((emit, at) => {
    const machine = new Machine(target, apart ? {} : { a, b }, routine.unused);
    emit(machine, dims[0], dims[1], dims[2], upper);
    return { name: names[at], tree: machine.body, next: names[at + 1] };
  });
}
