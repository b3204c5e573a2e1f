/** What the compiler generates code for: the formulas' primitives, and a few that only the kernel has. */
import { type Definition, PRIMITIVES, REDUCTION } from "../language/primitives.js";
import { shaped, sizesAt } from "../language/shapes.js";
import { checkDimensions } from "../language/sizes.js";

/** The floating-point format of a matrix's entries. */
export type Precision = "f64" | "f32";

export type Shape = readonly [rows: number, cols: number];

type Traits = Omit<Definition, "meaning">;

const operations = {
  ...PRIMITIVES,
  multiplyAtB: { shapes: shaped("j×i j×k → i×k") },
  multiplyABt: { shapes: shaped("i×j k×j → i×k") },
  addScaled: { shapes: PRIMITIVES.add.shapes, parameters: ["factor"] },
  scaleByDiagonal: { shapes: shaped("i×i i×1 → i×i") },
  condition: { shapes: REDUCTION },
} satisfies Record<string, Traits>;

export type OperationName = keyof typeof operations;

export const TRAITS: Record<OperationName, Traits> = operations;

/** One operation at one size and precision: the unit that is generated, looked up and compiled. */
export interface Routine {
  readonly operation: OperationName;
  readonly dims: readonly number[];
  readonly precision: Precision;
  /** For a product: only the entries on and above the diagonal are wanted, and the others may hold anything. */
  readonly upper?: boolean;
  /** For several results: the numbers of those that nothing reads, and which may hold anything. */
  readonly unused?: readonly number[];
}

/** Of `out` and then of each operand. Several results lie one after another in `out`, which is then a column. */
export function shapesOf(routine: Routine): Shape[] {
  const operands = sizesAt(TRAITS[routine.operation].shapes, "operands", routine.dims);
  const results = resultShapesOf(routine);
  const entries = results.reduce((total, [rows, cols]) => total + rows * cols, 0);
  return [results.length > 1 ? [entries, 1] : results[0], ...operands.map(({ rows, cols }): Shape => [rows, cols])];
}

export const resultShapesOf = ({ operation, dims }: Routine): Shape[] =>
  sizesAt(TRAITS[operation].shapes, "results", dims).map(({ rows, cols }) => [rows, cols]);

export const resultNamesOf = ({ operation }: Routine): string[] => TRAITS[operation].results ?? ["out"];

export const lengthsOf = (routine: Routine): number[] => shapesOf(routine).map(([rows, cols]) => rows * cols);

/** What a routine's code calls its arrays. */
export const ARRAYS = ["out", "a", "b", "c", "d", "e", "f"] as const;

/** The names of its arrays, and then of its numbers. */
export function argumentsOf({ operation }: Routine): string[] {
  const { shapes, parameters = [] } = TRAITS[operation];
  return [...ARRAYS.slice(0, 1 + shapes.operands.length), ...parameters];
}

/** The name of the JavaScript function, which serves both precisions. */
export function plainNameOf({ operation, dims, upper, unused = [] }: Routine): string {
  return `${operation}${dims.join("x")}${upper ? "Upper" : ""}${unused.map((which) => `Less${which}`).join("")}`;
}

export function routineName(routine: Routine): string {
  return `${plainNameOf(routine)}_${routine.precision}`;
}

/** Whether its result is one number. */
export const isReduction = (operation: OperationName): boolean => TRAITS[operation].shapes === REDUCTION;
export const takesFactor = (operation: OperationName): boolean => TRAITS[operation].parameters !== undefined;
export const decomposes = (operation: OperationName): boolean => TRAITS[operation].core !== undefined;
export const canRefuse = (operation: OperationName): boolean => TRAITS[operation].refuses ?? false;

/** Whether it is a decomposition of which no vectors are wanted. */
export function isBare({ operation, unused = [] }: Routine): boolean {
  const { core, results = [] } = TRAITS[operation];
  return core !== undefined && results.every((_, which) => which === core || unused.includes(which));
}

/** Operations that add or copy entries as they are. In JavaScript all others turn each entry into a number first. */
export function needsNumbers(operation: OperationName): boolean {
  return ["add", "addScaled", "transpose", "trace"].includes(operation);
}

export function bytesOf(precision: Precision): number {
  return precision === "f64" ? 8 : 4;
}

export const WASM_VECTOR_BYTES = 16;

/** Entries in one vector, by default WebAssembly's. */
export function lanesOf(precision: Precision, vectorBytes: number = WASM_VECTOR_BYTES): number {
  return vectorBytes / bytesOf(precision);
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
