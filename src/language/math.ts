/** Scalar arithmetic written as text, which is parsed into steps and never run. */
import { refuseExtra } from "./arguments.js";
import { describe, fieldOf } from "./describe.js";
import { faultAt, parse, type TextPart } from "./expression.js";
import type { Matrix, Scalar } from "./matrix.js";
import { FUNCTIONS, type FunctionName, isFunction, STEP_FUNCTIONS } from "./scalars.js";
import { isSingle, sizeText } from "./sizes.js";
import { asMatrix, describeNonMatrix, recordStep, StandIn } from "./stand-in.js";

/** A scalar as it is being worked out. */
export type Quantity = StandIn | number;
export type Apply = (name: FunctionName, ...operands: Quantity[]) => Quantity;

type Form = (apply: Apply, x: Quantity, y: Quantity) => Quantity;

const direct =
  (name: FunctionName): Form =>
  (apply, x, y) =>
    apply(name, x, y);
const swapped =
  (name: FunctionName): Form =>
  (apply, x, y) =>
    apply(name, y, x);
const not: Form = (apply, x) => apply("select", x, 0, 1);
const negate: Form = (apply, x) => apply("multiplyElements", -1, x);
const unequal: Form = (apply, x, y) => not(apply, apply("equal", x, y), 0);

const COMPARISONS: Record<string, Form> = {
  "<": direct("less"),
  ">": swapped("less"),
  "<=": direct("lessOrEqual"),
  ">=": swapped("lessOrEqual"),
  "==": direct("equal"),
  "===": direct("equal"),
  "!=": unequal,
  "!==": unequal,
};

/** By the number of operands, and then by sign or name. */
const FORMS: Record<number, Record<string, Form>> = {
  1: { "-": negate, "+": (_apply, x) => x, negate },
  2: {
    ...COMPARISONS,
    "+": direct("add"),
    "-": direct("subtract"),
    "*": direct("multiplyElements"),
    "/": direct("divideElements"),
    "%": direct("remainder"),
    "**": direct("pow"),
    divide: direct("divideElements"),
    greater: swapped("less"),
    greaterOrEqual: swapped("lessOrEqual"),
  },
};

const CONSTANTS: Record<string, number> = { PI: Math.PI, Infinity: Number.POSITIVE_INFINITY, NaN: Number.NaN };
const NAMED = ["abs", "min", "max", ...Object.keys(FUNCTIONS), "select"];

/** `isBoolean` if it can only be 1 or 0. */
interface Worked {
  value: Quantity;
  isBoolean: boolean;
}

const parsed = new Map<string, TextPart[]>();

export function workOut(text: string, scope: Record<string, unknown>, apply: Apply): Quantity {
  function fail({ at }: TextPart, message: string): never {
    throw new TypeError(faultAt(text, at, message));
  }

  function named(node: TextPart & { kind: "name" }): Quantity {
    const { name, inMath } = node;
    if (inMath) {
      const value = fieldOf(Math, name);
      return typeof value === "number" ? value : fail(node, `there is no number Math.${name}`);
    }
    if (!Object.hasOwn(scope, name)) {
      if (Object.hasOwn(CONSTANTS, name)) return CONSTANTS[name];
      return fail(
        node,
        `${name} is not in scope, which has ${Object.keys(scope).join(", ") || "nothing"}; pass it as in math(text, { ${name} })`,
      );
    }
    const value = scope[name];
    if (typeof value === "number" || (value instanceof StandIn && isSingle(value))) return value;
    const found =
      value instanceof StandIn
        ? `a ${sizeText(value)} matrix; pick its entries with at or entries`
        : describeNonMatrix(value);
    return fail(node, `${name} must be a scalar, not ${found}`);
  }

  function called(node: TextPart & { kind: "call" }, given: Worked[]): Quantity {
    const { name, inMath } = node;
    const operands = given.map(({ value }) => value);
    const [[x, y, z], isBoolean] = [operands, given[0]?.isBoolean];
    // JavaScript counts NaN as false, where `select` does not.
    const truth = (): Quantity => (isBoolean ? x : apply("less", 0, apply("abs", x)));
    if (inMath && !Object.hasOwn(Math, name)) return fail(node, `there is no function Math.${name}`);
    if (name === "!") return not(apply, truth(), 0);
    if (name === "?") return apply("select", truth(), y, z);
    if (name === "&&") return apply("select", truth(), y, isBoolean ? 0 : x);
    if (name === "||") return apply("select", truth(), isBoolean ? 1 : x, y);
    if (Object.hasOwn(FORMS[operands.length] ?? {}, name)) return FORMS[operands.length][name](apply, x, y);
    if (name === "^") return fail(node, "^ is no power in JavaScript; write ** or pow");
    if (/^\W+$/.test(name)) return fail(node, `there is no operator ${name}`);
    if (!NAMED.includes(name) || !isFunction(name))
      return fail(node, `there is no function ${name}; there are ${NAMED.join(", ")}`);
    if (name === "hypot" && operands.length === 1) return apply("abs", x);
    if (["min", "max", "hypot"].includes(name) && operands.length > 0)
      return operands.reduce((a, b) => apply(name, a, b));
    const { arity } = STEP_FUNCTIONS[name];
    if (operands.length !== arity)
      return fail(node, `${name} takes ${arity} argument${arity > 1 ? "s" : ""}, not ${operands.length}`);
    return apply(name, ...operands);
  }

  const parts = parsed.get(text) ?? parse(text);
  if (parsed.size < 100) parsed.set(text, parts);
  const stack: Worked[] = [];
  for (const part of parts) {
    if (part.kind !== "call") {
      stack.push({ value: part.kind === "number" ? part.value : named(part), isBoolean: false });
      continue;
    }
    const [{ name }, operands] = [part, stack.splice(stack.length - part.arity)];
    const isOfBooleans = (name === "&&" || name === "||") && operands.every(({ isBoolean }) => isBoolean);
    stack.push({
      value: called(part, operands),
      isBoolean: name === "!" || Object.hasOwn(COMPARISONS, name) || isOfBooleans,
    });
  }
  return stack[0].value;
}

/** JavaScript's arithmetic, comparisons and choices, over the scalars that `scope` names. */
export function math(text: string, scope: Record<string, Scalar> = {}, ...extra: []): Matrix<1, 1> {
  if (typeof text !== "string")
    throw new TypeError(`math takes a text, as in math("2 * x", { x }), not ${describe(text)}`);
  if (describe(scope) !== "an object")
    throw new TypeError(`math's scope must name its scalars, as in { x, y }, not ${describe(scope)}`);
  refuseExtra("math", "a text and one scope", extra);
  const inserted = text.indexOf("[a matrix]");
  if (inserted >= 0)
    throw new TypeError(
      faultAt(text, inserted, 'a scalar cannot be written into the text; name it, as in math("2 * x", { x })'),
    );
  return asMatrix(
    "",
    workOut(text, scope, (name, ...operands) => recordStep(name, operands)),
  );
}
