/**
 * Whole functions as a tree: their parameters, their addresses, and the loops that take a batch through the statements of
 * `tree.ts`. Addresses count bytes.
 */
import type { Target } from "./targets.js";
import type { Statement } from "./tree.js";

/** A whole number that is never negative once it is worked out: an address, a count or some flags. A string names a variable. */
export type Integer =
  | number
  | string
  | { kind: "add" | "subtract" | "multiply" | "divide" | "or" | "lesser"; x: Integer; y: Integer }
  | { kind: "isZero"; x: Integer }
  | { kind: "choice"; test: Integer; ifSet: Integer; ifZero: Integer }
  /** The number that lies in memory there. */
  | { kind: "stored"; base: Integer; offset: number }
  /** 0 if this lane of the group at `kept` is unsure. */
  | { kind: "isSure"; lane: number }
  /** A bit for each lane of that group that is unsure. */
  | { kind: "unsureLanes" };

export type Command =
  | { kind: "set"; name: string; value: Integer }
  | { kind: "storeByte"; base: Integer; offset: number; value: Integer }
  | { kind: "when"; test: Integer; body: Command[] }
  /** Runs the body, adds `step` to the variable, and goes on while that is below `end`. If `isExact`, it is sure to land on `end`. */
  | { kind: "repeat"; name: string; step: number; end: Integer; isExact?: boolean; body: Command[] }
  | { kind: "invoke"; name: string; operands: Integer[] }
  /** Marks every lane of the group at `kept` as sure. */
  | { kind: "trustLanes" }
  /** Works on that group. Where a `require` fails, its lane becomes unsure. */
  | { kind: "compute"; tree: Statement[] };

export interface Procedure {
  name: string;
  /** The variables, all integers. The statements' operands are among them. */
  parameters: string[];
  variables: string[];
  /** What its statements were written for. */
  target: Target;
  body: Command[];
  /** Only a program's entry has one. */
  result?: Integer;
}

export interface BatchProgram {
  procedures: Procedure[];
  /** Where a group's mask of the lanes that are sure lies, from its start. */
  maskOffset: number;
}

export const add = (x: Integer, y: Integer): Integer => ({ kind: "add", x, y });
export const multiply = (x: Integer, y: Integer): Integer => ({ kind: "multiply", x, y });
export const lesser = (x: Integer, y: Integer): Integer => ({ kind: "lesser", x, y });
export const or = (x: Integer, y: Integer): Integer => ({ kind: "or", x, y });
export const set = (name: string, value: Integer): Command => ({ kind: "set", name, value });
