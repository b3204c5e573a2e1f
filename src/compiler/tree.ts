/** Generated code as a tree. Emitters build it through a `Machine`, and each target writes it in its own language. */
import type { ScalarName } from "../language/scalars.js";
import type { BitOperator } from "../language/simd.js";
import type { ARRAYS, Routine } from "./routines.js";

/** A whole number that is known only when the code runs, such as a loop's. */
export interface Counter {
  kind: "counter";
  id: number;
}

export type Whole = number | Counter;

/** Two numbers to multiply, such as a row and the distance between rows. */
export type IndexTerm = [Whole, Whole];

/** offset + Σ counter × stride. */
export interface Index {
  offset: number;
  terms: [counter: Counter, stride: Whole][];
}

export function indexOf(offset: number, ...steps: IndexTerm[]): Index {
  const index: Index = { offset, terms: [] };
  for (const [x, y] of steps) {
    if (x === 0 || y === 0) continue;
    if (typeof x !== "number") index.terms.push([x, y]);
    else if (typeof y !== "number") index.terms.push([y, x]);
    else index.offset += x * y;
  }
  return index;
}

/**
 * A routine's arrays, of which `work` is scratch memory that is large enough for any two of the others. Then a
 * formula's: its inputs, its outputs, and `kept` for all that lies between.
 */
export type Operand = (typeof ARRAYS)[number] | "work" | `in${number}` | `out${number}` | "kept";

/** An entry of an operand. */
export interface Place extends Index {
  operand: Operand;
}

export function at(operand: Operand, offset: number, ...steps: IndexTerm[]): Place {
  const index = indexOf(offset, ...steps);
  return { operand, offset: index.offset, terms: index.terms };
}

export interface Local {
  kind: "local";
  id: number;
  mutable: boolean;
}

/** A whole value's place in memory, for targets that are short of registers. */
export interface Slot extends Index {
  kind: "slot";
}

export type Variable = Local | Slot;

/**
 * Only vectors have these. `larger` is a `max` that is quick and does not pass NaN on. `pick` gives each lane that lane of
 * its first operand which the second names there, in its lowest bits.
 */
export type Bitwise = BitOperator | "larger" | "pick";

export type Operator = ScalarName | Bitwise;

/** An expression. It is evaluated wherever it is used, unless it went through `Machine.keep`. */
export type Value =
  | Variable
  | { kind: "constant"; f64: number; f32: number }
  | { kind: "bits"; lanes: bigint[] }
  | { kind: "parameter"; name: string }
  | { kind: "columnNumber"; column: number }
  /** With `upper`, the second half of the lanes takes as many entries from there. So does a store give them. */
  | { kind: "load"; place: Place; count: number; upper?: Place }
  | { kind: "broadcast"; place: Place }
  | { kind: "gather"; places: Place[] }
  | { kind: "apply"; operator: Operator; operands: Value[] }
  | { kind: "shuffle"; x: Value; y: Value; lanes: number[] };

/** It holds or fails in each lane, and fails where a value is NaN. */
export type Condition =
  | { kind: "less"; x: Value; y: Value }
  | { kind: "finite"; x: Value }
  /** Of a test's result. */
  | { kind: "holds"; x: Value }
  | { kind: "all"; conditions: Condition[] }
  | { kind: "any"; conditions: Condition[] }
  | { kind: "byPrecision"; f64: Condition; f32: Condition };

export type Statement =
  | { kind: "declare"; local: Local; value: Value }
  | { kind: "assign"; variable: Variable; value: Value }
  | { kind: "store"; place: Place; count: number; value: Value; upper?: Place }
  | { kind: "storeColumn"; column: Value; values: Value[] }
  | { kind: "lowBits"; counter: Counter; value: Value; mask: number }
  | { kind: "loop"; counter: Counter; from: number; to: Whole; body: Statement[] }
  | { kind: "breakUnless"; test: Value }
  | { kind: "swapIf"; condition: Condition; xs: Variable[]; ys: Variable[] }
  | { kind: "require"; condition: Condition }
  | { kind: "protect"; operand: "a" | "b"; entries: number }
  | { kind: "unless"; condition: Condition; body: Statement[]; otherwise: Statement[] }
  | Call;

/** A formula calls a routine on whole matrices, given by their first entries. `out` comes first, and is no input. */
export interface Call {
  kind: "call";
  routine: Routine;
  matrices: Place[];
  parameters: number[];
  /** Whether generated code has been tried already, so that only the careful loops are left. */
  careful?: boolean;
  /** Where to note whether it gave an answer. Without one, a refusal ends the formula. */
  verdict?: Place;
}

/** Calls `see` on a tree and on every node and list within it. */
export function visit(node: unknown, see: (node: object) => void): void {
  if (typeof node !== "object" || node === null) return;
  see(node);
  for (const part of Object.values(node)) visit(part, see);
}

export function usesWork(tree: Statement[]): boolean {
  let found = false;
  visit(tree, (node) => {
    found ||= "operand" in node && node.operand === "work";
  });
  return found;
}
