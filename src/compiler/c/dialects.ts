/** The three things that a value can be in C: a number, a piece of one matrix's row, or one entry of several matrices. */
import { isScalar, SCALARS } from "../../language/scalars.js";
import { bytesOf, type Precision } from "../routines.js";
import type { Operator } from "../tree.js";
import type { Dialect } from "./function.js";
import { scalarInC } from "./scalars.js";
import { literalOf, typeOf, type Unit } from "./unit.js";
import { type VectorNames, vectorsOf, widestVectors } from "./vector-functions.js";

export type VectorDialect = Dialect & { vectors: VectorNames };

/** It computes in `held`, on behalf of arrays in `precision`. */
export function onNumbers(unit: Unit, precision: Precision, held: Precision = precision): Dialect {
  return {
    type: typeOf(held),
    entry: typeOf(held),
    precision,
    constant: (value) => literalOf(value, held),
    apply(operator, operands) {
      if (!isScalar(operator)) throw new Error(`single numbers have no ${operator}`);
      return scalarInC(unit, held, operator, operands);
    },
  };
}

/** Those that are not named as their WebAssembly instructions are. C++ keeps `and`, `or` and `xor` for itself. */
const FUNCTIONS: Partial<Record<Operator, string>> = {
  and: "both",
  both: "both",
  or: "either",
  either: "either",
  xor: "differ",
  andNot: "andnot",
  not: "opposite",
  select: "select",
  shiftLeft: "shl",
  shiftRight: "shr",
  larger: "larger",
  pick: "pick",
};
const SIGNS: Partial<Record<Operator, string>> = { add: "+", subtract: "-", divideElements: "/" };

function onVectors(precision: Precision, vectors: VectorNames): VectorDialect {
  return {
    type: vectors("vector"),
    entry: typeOf(precision),
    precision,
    vectors,
    constant: (value) => `${vectors("splat")}(${literalOf(value, precision)})`,
    apply(operator, operands) {
      if (operator === "negate") return `(-${operands})`;
      if (SIGNS[operator]) return `(${operands.join(` ${SIGNS[operator]} `)})`;
      const name = FUNCTIONS[operator] ?? (isScalar(operator) && SCALARS[operator].wasm);
      if (typeof name !== "string") throw new Error(`${operator} is no single instruction`);
      return `${vectors(name)}(${operands.join(", ")})`;
    },
  };
}

export const onRows = (unit: Unit, precision: Precision, bytes: number): VectorDialect =>
  onVectors(precision, vectorsOf(unit, precision, bytes));

/** A constant: how many items a block holds, where there are vectors. */
export const lanesIn = (unit: Unit, precision: Precision): string =>
  unit.define("LANES", 0, (id) => `enum { ${id} = ${unit.bytes} / ${bytesOf(precision)} };`);

export const onLanes = (unit: Unit, precision: Precision): VectorDialect & { lanes: string } => ({
  ...onVectors(precision, widestVectors(unit, precision)),
  lanes: lanesIn(unit, precision),
});
