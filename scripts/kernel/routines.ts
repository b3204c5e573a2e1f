/** Turns a list of shapes into the routines to generate, and each routine into the emitters that write it. */
import { type OperationName, type Routine, type Shape, shapesOf } from "../../src/kernel/signatures.js";
import { invertByCofactors } from "./cofactors.js";
import { elementwise, scaleByDiagonal, trace, transpose } from "./elementwise.js";
import { determinant, invertPivoted, solve } from "./elimination.js";
import { invertSpd } from "./ldl.js";
import { invertSpdRows } from "./ldl-rows.js";
import type { Machine } from "./machine.js";
import { multiply, similarity } from "./products.js";
import type { RowMachine } from "./row-machine.js";

const PRODUCTS: OperationName[] = ["multiply", "multiplyAtB", "multiplyABt"];
const ELEMENTWISE: OperationName[] = ["add", "subtract", "multiplyElements", "addScaled", "scale"];
const SQUARE: OperationName[] = ["scaleByDiagonal", "trace", "determinant", "invert", "invertSpd"];

export function routinesFor(shapes: Shape[]): Routine[] {
  const sizes = [...new Set(shapes.flat())];
  const isListed = ([rows, cols]: Shape): boolean => shapes.some(([r, c]) => r === rows && (c === cols || cols === 1));
  const candidates: [OperationName, number[]][] = [];
  for (const m of sizes) {
    for (const operation of SQUARE) candidates.push([operation, [m]]);
    candidates.push(["solve", [m, 1]]);
    for (const n of [...sizes, 1]) {
      for (const operation of ELEMENTWISE) candidates.push([operation, [m, n]]);
      candidates.push(["transpose", [m, n]], ["similarity", [m, n]]);
      for (const k of sizes) for (const operation of PRODUCTS) candidates.push([operation, [m, k, n]]);
    }
  }
  return (["f64", "f32"] as const)
    .flatMap((precision) => candidates.map(([operation, dims]): Routine => ({ operation, dims, precision })))
    .filter((routine) => shapesOf(routine).every((shape) => !shape || shape[0] * shape[1] === 1 || isListed(shape)));
}

/** A routine is one or more attempts. Each hands the matrices it is unsure of to the next, and the last to loops. */
export type Attempts<M> = ((machine: M) => void)[];

/** The algorithms that suit any vector width. */
function anyWidth({ operation, dims: [m, k, n] }: Routine): Attempts<Machine> {
  const table: Partial<Record<OperationName, (machine: Machine) => void>> = {
    multiply: (on) => multiply(on, m, k, n, "AB"),
    multiplyAtB: (on) => multiply(on, m, k, n, "AtB"),
    multiplyABt: (on) => multiply(on, m, k, n, "ABt"),
    similarity: (on) => similarity(on, m, k),
    add: (on) => elementwise(on, m, k, (a, b) => on.add(a, b())),
    subtract: (on) => elementwise(on, m, k, (a, b) => on.sub(a, b())),
    multiplyElements: (on) => elementwise(on, m, k, (a, b) => on.mul(a, b())),
    addScaled: (on) => elementwise(on, m, k, (a, b) => on.add(on.mul(on.factor(), a), b())),
    scale: (on) => elementwise(on, m, k, (a) => on.mul(on.factor(), a)),
    scaleByDiagonal: (on) => scaleByDiagonal(on, m),
    transpose: (on) => transpose(on, m, k),
    ...(m === 4 && { invert: invertByCofactors }),
  };
  const attempt = table[operation];
  return attempt ? [attempt] : [];
}

/** For JavaScript and batches, where a value is one entry. */
export function scalarAttempts(routine: Routine): Attempts<Machine> {
  const [n] = routine.dims;
  const table = { trace, determinant, solve, invert: invertPivoted, invertSpd };
  return [...anyWidth(routine), ...ownAttempt<Machine>(table, routine.operation, n)];
}

/** For resident matrices, where a value is a piece of a row. */
export function rowAttempts(routine: Routine): Attempts<RowMachine> {
  const table = { invert: invertPivoted, invertSpd: invertSpdRows };
  return [...anyWidth(routine), ...ownAttempt<RowMachine>(table, routine.operation, routine.dims[0])];
}

function ownAttempt<M>(
  table: Partial<Record<OperationName, (machine: M, n: number) => void>>,
  operation: OperationName,
  n: number,
): Attempts<M> {
  const emit = table[operation];
  return emit ? [(machine) => emit(machine, n)] : [];
}
