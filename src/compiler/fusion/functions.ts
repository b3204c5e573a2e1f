/** A formula's functions of single numbers, as terms. */
import type { Grid } from "../../language/algebra.js";
import type { Branch } from "../../language/demand.js";
import { type FunctionName, SCALARS } from "../../language/scalars.js";
import { FORMATS, type Lanes, type Simd } from "../../language/simd.js";
import type { Precision } from "../routines.js";
import type { Operator } from "../tree.js";
import { equals, fold, type Term, type Terms } from "./terms.js";

/** As terms, so that a sine and a cosine share their work, and all is scheduled with the rest of the formula. */
export function simdOn(terms: Terms, precision: Precision, require: (mask: Term) => void): Simd {
  // Constants fold in f64, but this code counts on each result being rounded as a lane rounds it.
  const rounded = (term: Term): Term =>
    term.kind === "constant" && precision === "f32" ? terms.signedConstant(Math.fround(term.value)) : term;
  const termOf = (x: Lanes | number): Term => rounded(typeof x === "number" ? terms.constant(x) : terms.all[x.id]);
  const operation =
    (operator: Operator): Simd["add"] =>
    (...operands) =>
      terms.apply(operator, ...operands.map(termOf));
  const named = <Name extends Operator>(...names: Name[]): Record<Name, Simd["add"]> =>
    Object.fromEntries(names.map((name) => [name, operation(name)])) as Record<Name, Simd["add"]>;
  return {
    ...named("add", "abs", "sqrt", "floor", "less", "equal", "both", "either", "not", "select"),
    ...named("and", "or", "xor", "andNot", "shiftLeft", "shiftRight"),
    sub: operation("subtract"),
    mul: operation("multiplyElements"),
    div: operation("divideElements"),
    format: FORMATS[precision],
    require: (mask) => require(termOf(mask)),
  };
}

/** The test that a number is not 0. One that came from a test goes back to it. */
function truthOf(terms: Terms, x: Term): Term {
  const [test, ifTrue, ifFalse] = x.kind === "apply" && x.operator === "select" ? x.operands : [];
  const known = [ifTrue, ifFalse].findIndex((branch) => branch?.kind === "constant");
  if (known < 0) return terms.apply("not", terms.apply("equal", x, terms.constant(0)));
  const [fixed, other] = known === 0 ? [ifTrue, ifFalse] : [ifFalse, ifTrue];
  const isFixed = known === 0 ? test : terms.apply("not", test);
  return equals(fixed, 0)
    ? terms.apply("both", terms.apply("not", isFixed), truthOf(terms, other))
    : terms.apply("either", isFixed, truthOf(terms, other));
}

/** The test that a branch is taken. `entryOf` gives a step's entry. */
export function takenOf(
  terms: Terms,
  { condition, whereTrue }: Branch,
  entryOf: (step: number, index: number) => Term,
): Term {
  return condition
    .map(([step, index]) => truthOf(terms, entryOf(step, index)))
    .map((test) => (whereTrue ? test : terms.apply("not", test)))
    .reduce((x, y) => terms.apply("either", x, y));
}

/** Up to the fourth, products are within two units in the last place. */
function smallPower(terms: Terms, x: Term, exponent: number): Term | undefined {
  if (exponent === -1) return terms.apply("divideElements", terms.constant(1), x);
  const square = (): Term => terms.apply("multiplyElements", x, x);
  if (exponent === 3 || exponent === 4) return terms.apply("multiplyElements", square(), exponent === 3 ? x : square());
  return exponent === 2 ? square() : [terms.constant(1), x][exponent];
}

function applied(terms: Terms, name: FunctionName, operands: Term[], simd?: Simd): Term {
  const [x, y, z] = operands;
  if (name === "select") return terms.apply(name, truthOf(terms, x), y, z);
  const known = operands.flatMap((term) => (term.kind === "constant" ? term.value : []));
  if (known.length === operands.length) return terms.signedConstant(fold(name, known));
  const power = name === "pow" && y.kind === "constant" && smallPower(terms, x, y.value);
  if (power) return power;
  const { wasm, isTest } = SCALARS[name];
  const result = simd && typeof wasm !== "string" ? terms.all[wasm(simd, x, y).id] : terms.apply(name, ...operands);
  return isTest ? terms.apply("select", result, terms.constant(1), terms.constant(0)) : result;
}

/** Entry by entry. Given `simd`, a function that is no single instruction is written out in those that are. */
export function mapTerms(terms: Terms, name: FunctionName, operands: Grid<Term>[], simd?: Simd): Grid<Term> {
  const values = operands[0].values.map((_, at) =>
    applied(
      terms,
      name,
      operands.map(({ values }) => values[at]),
      simd,
    ),
  );
  return { ...operands[0], values };
}
