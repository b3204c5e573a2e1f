/** The kinds of input: what a formula may assume of each matrix that it is given. */

import { checkSide, refuseExtra } from "./arguments.js";
import { describe, fieldOf } from "./describe.js";
import { checkDimensions, type Size } from "./sizes.js";

export const KINDS = ["general", "symmetric", "positiveDefinite", "diagonal", "sparse", "scalar"] as const;

declare const shape: unique symbol;

/** Sizes as types. They are a method's parameters so that a size known only as `number` fits any other. */
export interface Shaped<R extends number, C extends number> extends Size {
  [shape]?(rows: R, cols: C): void;
}

export interface Input<R extends number = number, C extends number = number> extends Shaped<R, C> {
  readonly kind: (typeof KINDS)[number];
  /** Row-major: each entry's fixed value, or `null` where it varies. */
  readonly entries: readonly (number | null)[];
}

export type Rows<Entry> = readonly (readonly Entry[])[];

function input(kind: Input["kind"], rows: number, cols: number, varies: (at: number) => boolean = () => true): Input {
  return { kind, rows, cols, entries: Array.from({ length: rows * cols }, (_, at) => (varies(at) ? null : 0)) };
}

/** Any matrix. */
export function general<R extends number, C extends number>(rows: R, cols: C, ...extra: []): Input<R, C> {
  const takes = "the numbers of rows and of columns";
  if (typeof rows === "number" && cols === undefined) {
    throw new RangeError(
      `general takes ${takes}: general(${rows}, 1) is a column, and general(${rows}, ${rows}) a square`,
    );
  }
  checkDimensions([rows, cols], "general: ");
  refuseExtra("general", takes, extra);
  return input("general", rows, cols);
}

export interface ScalarInput extends Input<1, 1> {
  readonly kind: "scalar";
}

/** One number, known only when the formula runs. */
export function scalar(...extra: []): ScalarInput {
  refuseExtra("scalar", "no argument, since its value is given to each call", extra);
  return { ...input("scalar", 1, 1), kind: "scalar" };
}

/** Only its upper triangle is read. */
export function symmetric<N extends number>(n: N, ...extra: []): Input<N, N> {
  checkSide("symmetric", n, extra);
  return input("symmetric", n, n);
}

/** Symmetric and positive definite, as a covariance is. Only its upper triangle is read. */
export function positiveDefinite<N extends number>(n: N, ...extra: []): Input<N, N> {
  checkSide("positiveDefinite", n, extra);
  return input("positiveDefinite", n, n);
}

/** It is passed whole, as n×n entries, and only its diagonal is read. */
export function diagonal<N extends number>(n: N, ...extra: []): Input<N, N> {
  checkSide("diagonal", n, extra);
  return input("diagonal", n, n, (at) => at % (n + 1) === 0);
}

/** A number is an entry that is always that, and is never read; `null` is one that varies. */
export function sparse<const T extends Rows<number | null>>(rows: T, ...extra: []): Input<T["length"], T[0]["length"]> {
  return { kind: "sparse", ...flatten("sparse", rows, extra, true) };
}

/** Checks a matrix that the user wrote as rows, and copies it. */
export function flatten<Entry>(
  caller: string,
  rows: Rows<Entry>,
  extra: unknown[],
  mayVary: boolean,
): Size & { entries: Entry[] } {
  if (!Array.isArray(rows) || !Array.from(rows).every(Array.isArray)) {
    throw new TypeError(`${caller} takes an array of rows, such as [[1, 0], [0, 1]]`);
  }
  refuseExtra(caller, "one array that holds all its rows", extra);
  const cols = rows[0]?.length ?? 0;
  checkDimensions([rows.length, cols], `${caller}: `);
  const entries = rows.flatMap((row, i) => {
    if (row.length !== cols)
      throw new RangeError(`${caller}: row ${i} has ${row.length} entries, but row 0 has ${cols}`);
    return Array.from(row, (entry: Entry, j) => {
      if (Number.isFinite(entry) || (mayVary && entry === null)) return entry;
      const wanted = `a finite number${mayVary ? ", or null if it varies" : ""}`;
      const remedy =
        describe(entry) === "a matrix"
          ? "; its numbers are not known yet, so work on it by its methods, or build with matrix(rows)"
          : "";
      throw new TypeError(`${caller}: entry [${i}][${j}] must be ${wanted}, not ${describe(entry)}${remedy}`);
    });
  });
  return { rows: rows.length, cols, entries };
}

export const isInput = (value: unknown): value is Input =>
  KINDS.some((kind) => kind === fieldOf(value, "kind")) && Array.isArray(fieldOf(value, "entries"));

/** Whether an entry below the diagonal stands for the one above it. */
export const isMirrored = ({ kind }: Pick<Input, "kind">): boolean =>
  kind === "symmetric" || kind === "positiveDefinite";

/** The row-major indices of those that are ever looked at. */
export const entriesRead = (input: Input): number[] =>
  input.entries.flatMap((fixed, at) =>
    fixed !== null || (isMirrored(input) && at % input.cols < Math.floor(at / input.cols)) ? [] : at,
  );
