import { checkDimensions } from "../language/sizes.js";

/** The floating-point format of a matrix's entries. */
export type Precision = "f64" | "f32";

export type Shape = readonly [rows: number, cols: number];

type Shapes = [out: Shape, a: Shape, b?: Shape];

const unary = (rows: number, cols: number = rows): Shapes => [
  [rows, cols],
  [rows, cols],
];
const binary = (rows: number, cols: number): Shapes => [
  [rows, cols],
  [rows, cols],
  [rows, cols],
];
const solution = (n: number, cols: number): Shapes => [
  [n, cols],
  [n, n],
  [n, cols],
];
const reduction = (n: number): Shapes => [
  [1, 1],
  [n, n],
];

const signatures = {
  multiply: (m: number, k: number, n: number): Shapes => [
    [m, n],
    [m, k],
    [k, n],
  ],
  multiplyAtB: (m: number, k: number, n: number): Shapes => [
    [m, n],
    [k, m],
    [k, n],
  ],
  multiplyABt: (m: number, k: number, n: number): Shapes => [
    [m, n],
    [m, k],
    [n, k],
  ],
  similarity: (m: number, n: number): Shapes => [
    [m, m],
    [m, n],
    [n, n],
  ],
  add: binary,
  subtract: binary,
  multiplyElements: binary,
  divideElements: binary,
  min: binary,
  max: binary,
  abs: unary,
  cross: (): Shapes => binary(3, 1),
  addScaled: binary,
  scale: unary,
  scaleByDiagonal: (n: number): Shapes => [
    [n, n],
    [n, n],
    [n, 1],
  ],
  transpose: (rows: number, cols: number): Shapes => [
    [cols, rows],
    [rows, cols],
  ],
  trace: reduction,
  determinant: reduction,
  condition: reduction,
  invert: unary,
  invertSpd: unary,
  cholesky: unary,
  solve: solution,
  solveSpd: solution,
};

export type OperationName = keyof typeof signatures;

/** One operation at one size and precision: the unit that is generated, looked up and compiled. */
export interface Routine {
  readonly operation: OperationName;
  readonly dims: readonly number[];
  readonly precision: Precision;
  /** For a product: only the entries on and above the diagonal are wanted, and the others may hold anything. */
  readonly upper?: boolean;
}

export function shapesOf({ operation, dims }: Routine): Shapes {
  const signature: (...dims: number[]) => Shapes = signatures[operation];
  return signature(...dims);
}

/** The name of the JavaScript function, which serves both precisions. */
export function plainNameOf({ operation, dims, upper }: Routine): string {
  return `${operation}${dims.join("x")}${upper ? "Upper" : ""}`;
}

export function nameOf(routine: Routine): string {
  return `${plainNameOf(routine)}_${routine.precision}`;
}

/** Operations whose result is one number. */
export function isReduction(operation: OperationName): boolean {
  return signatures[operation] === reduction;
}

/** Operations that take a number after their matrices. */
export function takesFactor(operation: OperationName): boolean {
  return operation === "scale" || operation === "addScaled";
}

/** Operations that add or copy entries as they are. In JavaScript all others turn each entry into a number first. */
export function needsNumbers(operation: OperationName): boolean {
  return ["add", "addScaled", "transpose", "trace"].includes(operation);
}

/** Operations that answer `null` when the matrix has no inverse. */
export function canRefuse(operation: OperationName): boolean {
  return ["invert", "invertSpd", "cholesky", "solve", "solveSpd"].includes(operation);
}

export function bytesOf(precision: Precision): number {
  return precision === "f64" ? 8 : 4;
}

/** Entries in one 128-bit vector. */
export function lanesOf(precision: Precision): number {
  return 16 / bytesOf(precision);
}

export function checkPrecision(precision: Precision): void {
  if (precision !== "f64" && precision !== "f32") {
    throw new TypeError(`precision must be "f64" or "f32", not ${String(precision)}`);
  }
}

export function checkSize(dims: readonly number[], precision: Precision): void {
  checkPrecision(precision);
  checkDimensions(dims);
}
