/** Which emitters write a routine for a target. */
import { invertByCofactors } from "./emitters/cofactors.js";
import { invertByColumnPivots } from "./emitters/column-pivots.js";
import { cross, ENTRY_BY_ENTRY, elementwise, scaleByDiagonal, trace, transpose } from "./emitters/elementwise.js";
import { determinant, invertPivoted, solve } from "./emitters/elimination.js";
import { cholesky, invertSpd, solveSpd } from "./emitters/ldl.js";
import { choleskyInLoops, invertSpdInLoops, solveSpdInLoops } from "./emitters/ldl-loops.js";
import { invertSpdRows } from "./emitters/ldl-rows.js";
import { multiply, similarity } from "./emitters/products.js";
import { Machine } from "./machine.js";
import { type OperationName, type Routine, shapesOf } from "./routines.js";
import type { Target } from "./targets.js";
import type { Statement } from "./tree.js";

type Emitter = (on: Machine) => void;

/** The largest n, and the most multiplications on the right-hand sides, for which LDLᵀ is written without loops. */
const UNROLLED_LDL = { size: 10, solving: 800 };
/** Below this size, working on whole rows costs more in shuffles than it saves. */
const LEAST_FOR_ROWS = 5;

function emittersFor({ operation, dims: [m, k, n], upper }: Routine, { width }: Target): Emitter[] {
  const small = m <= UNROLLED_LDL.size;
  const table: Record<OperationName, Emitter[]> = {
    multiply: [(on) => multiply(on, m, k, n, "AB", upper)],
    multiplyAtB: [(on) => multiply(on, m, k, n, "AtB", upper)],
    multiplyABt: [(on) => multiply(on, m, k, n, "ABt", upper)],
    similarity: [(on) => similarity(on, m, k)],
    add: [(on) => elementwise(on, m, k, ENTRY_BY_ENTRY.add)],
    subtract: [(on) => elementwise(on, m, k, ENTRY_BY_ENTRY.subtract)],
    multiplyElements: [(on) => elementwise(on, m, k, ENTRY_BY_ENTRY.multiplyElements)],
    divideElements: [(on) => elementwise(on, m, k, ENTRY_BY_ENTRY.divideElements)],
    min: [(on) => elementwise(on, m, k, ENTRY_BY_ENTRY.min)],
    max: [(on) => elementwise(on, m, k, ENTRY_BY_ENTRY.max)],
    abs: [(on) => elementwise(on, m, k, ENTRY_BY_ENTRY.abs)],
    cross: [cross],
    addScaled: [(on) => elementwise(on, m, k, ENTRY_BY_ENTRY.addScaled)],
    scale: [(on) => elementwise(on, m, k, ENTRY_BY_ENTRY.scale)],
    scaleByDiagonal: [(on) => scaleByDiagonal(on, m)],
    transpose: [(on) => transpose(on, m, k)],
    trace: [(on) => trace(on, m)],
    determinant: [(on) => determinant(on, m)],
    condition: [],
    invert: [
      ...(m === 4 ? [invertByCofactors] : []),
      (on) => (width > 1 ? invertByColumnPivots : invertPivoted)(on, m),
    ],
    solve: [(on) => solve(on, m, k)],
    invertSpd: [
      (on) => (!small ? invertSpdInLoops : width > 1 && m >= LEAST_FOR_ROWS ? invertSpdRows : invertSpd)(on, m),
    ],
    cholesky: [(on) => (small ? cholesky : choleskyInLoops)(on, m)],
    solveSpd: [(on) => (small && (m * m * k) / width <= UNROLLED_LDL.solving ? solveSpd : solveSpdInLoops)(on, m, k)],
  };
  return table[operation];
}

/**
 * A routine is a chain of attempts. Each hands the matrices it is unsure of to the next, and the last to loops.
 * `apart` promises that `out` is never an input.
 */
export function attemptsAt(routine: Routine, target: Target, apart = false): Statement[][] {
  const [out, ...inputs] = shapesOf(routine);
  const [a, b] = inputs.map((shape) => (String(shape) === String(out) ? out[0] * out[1] : undefined));
  return emittersFor(routine, target).map((emit) => {
    const machine = new Machine(target, apart ? {} : { a, b });
    emit(machine);
    return machine.body;
  });
}
