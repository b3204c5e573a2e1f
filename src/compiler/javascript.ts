/** Writes a tree as the body of a JavaScript function. Its arithmetic is f64 whatever the arrays hold. */
import { isScalar, SCALARS, type ScalarName } from "../language/scalars.js";
import { isBare, type Routine } from "./routines.js";
import {
  type Call,
  type Condition,
  type Counter,
  type Operand,
  type Place,
  type Statement,
  type Value,
  visit,
  type Whole,
} from "./tree.js";

export interface Surroundings {
  /** An expression for whether results are stored as f32. None if they never are. */
  isF32?: string;
  /** What to return when unsure. */
  nextAttempt: string;
  /** Whether the function gives its one result, where others store to `out`. */
  returnsResult?: boolean;
  /** An expression for where an array's matrix starts, if not at 0. */
  startOf?(operand: Operand): string | undefined;
  /** The statement for a formula's call. */
  call?(node: Call): string;
}

export const localName = ({ id }: { id: number }): string => `_${id.toString(36)}`;
const wholeText = (whole: Whole): string => (typeof whole === "number" ? String(whole) : localName(whole));
export const numberText = (value: number): string =>
  value < 0 || Object.is(value, -0) ? `(-${-value})` : String(value);

/** The one stride by which a loop's body multiplies its counter, if there is only one. */
function soleStride({ counter, body }: Statement & { kind: "loop" }): number {
  const strides = new Set<unknown>();
  visit(body, (node) => Array.isArray(node) && node[0] === counter && strides.add(node[1]));
  const [stride] = strides;
  return strides.size === 1 && typeof stride === "number" ? stride : 1;
}

function lacking(what: string): never {
  throw new Error(`JavaScript has no ${what}`);
}

export function scalarText(name: ScalarName, operands: string[]): string {
  const form = SCALARS[name].javaScript;
  if (typeof form !== "string") return `(${form(...operands)})`;
  return operands.length === 2 && /^\W+$/.test(form) ? `(${operands.join(form)})` : `(${form}(${operands}))`;
}

/** An expression that leaves a matrix to `kernel/careful.ts`, and gives `out` or `null`. `precision` is an expression too. */
export function carefulCall(routine: Routine, precision: string, arrays: string[]): string {
  return `careful.${routine.operation}(${[precision, ...routine.dims, ...arrays, ...(isBare(routine) ? [true] : [])]})`;
}

export function javaScriptOf(body: Statement[], surroundings: Surroundings): string {
  const { isF32, nextAttempt, returnsResult, startOf, call } = surroundings;
  const byPrecision = (f64: string, f32: string): string => (isF32 && f64 !== f32 ? `(${isF32}?${f32}:${f64})` : f64);

  // V8 inlines only a function of few bytecodes, so a loop counts in its stride where it can, and multiplies nothing.
  const steps = new Map<Counter, number>();

  function placeText({ operand, offset, terms }: Place): string {
    const parts = terms.map(([counter, stride]) =>
      stride === (steps.get(counter) ?? 1) ? localName(counter) : `${localName(counter)}*${wholeText(stride)}`,
    );
    const start = startOf?.(operand);
    if (start) parts.push(start);
    return `${operand}[${[...parts, ...(offset === 0 && parts.length > 0 ? [] : [offset])].join("+")}]`;
  }

  function value(node: Value): string {
    switch (node.kind) {
      case "local":
        return localName(node);
      case "constant":
        return byPrecision(numberText(node.f64), numberText(node.f32));
      case "parameter":
        return node.name;
      case "columnNumber":
        return String(node.column);
      case "load":
        return placeText(node.place);
      case "apply":
        return isScalar(node.operator) ? scalarText(node.operator, node.operands.map(value)) : lacking(node.operator);
      default:
        return lacking(node.kind);
    }
  }

  function condition(node: Condition): string {
    if (node.kind === "all") return node.conditions.map(condition).join("&&");
    if (node.kind === "any") return `(${node.conditions.map(condition).join("||")})`;
    if (node.kind === "byPrecision") return byPrecision(condition(node.f64), condition(node.f32));
    if (node.kind === "holds") return value(node.x);
    return node.kind === "less" ? `${value(node.x)}<${value(node.y)}` : `${value(node.x)}*0===0`;
  }

  function statement(node: Statement): string {
    switch (node.kind) {
      case "declare":
        return `${node.local.mutable ? "let" : "const"} ${localName(node.local)}=${value(node.value)};`;
      case "assign":
        return `${value(node.variable)}=${value(node.value)};`;
      case "store":
        return `${returnsResult ? "return " : `${placeText(node.place)}=`}${value(node.value)};`;
      case "storeColumn":
        return node.values
          .map((each, row) => `out[${value(node.column)}+${row * node.values.length}]=${value(each)};`)
          .join("");
      case "loop": {
        const [i, step] = [localName(node.counter), typeof node.to === "number" ? soleStride(node) : 1];
        steps.set(node.counter, step);
        const end = typeof node.to === "number" ? node.to * step : localName(node.to);
        return `for(let ${i}=${node.from * step};${i}<${end};${i}+=${step}){${node.body.map(statement).join("")}}`;
      }
      case "breakUnless":
        return `if(!${value(node.test)})break;`;
      case "swapIf": {
        const pairs = node.xs.map((x, at) => [value(x), value(node.ys[at])]);
        const swaps = pairs.map(([x, y], at) => `${at === 0 ? "let " : ""}t=${x};${x}=${y};${y}=t;`);
        return `if(${condition(node.condition)}){${swaps.join("")}}`;
      }
      case "require":
        return `if(!(${condition(node.condition)}))return ${nextAttempt};`;
      case "unless": {
        const [ifNot, ifSo] = [node.body, node.otherwise].map((block) => block.map(statement).join(""));
        return `if(!(${condition(node.condition)})){${ifNot}}${ifSo && `else{${ifSo}}`}`;
      }
      case "call":
        return call?.(node) ?? lacking(node.kind);
      default:
        return lacking(node.kind);
    }
  }

  return body.map(statement).join("");
}
