/** Writes a tree as the body of a C function. A dialect says what its values are: single numbers, or vectors. */
import {
  type Call,
  type Condition,
  type Index,
  type Operator,
  type Statement,
  type Value,
  visit,
  type Whole,
} from "../tree.js";
import { block } from "./unit.js";

export interface Dialect {
  /** Of a value. */
  type: string;
  /** Of an array's entries. */
  entry: string;
  /** An expression for how many numbers lie from one entry of a matrix to the next. None if they are neighbours. */
  lanes?: string;
  /** Which of a constant's two values applies. */
  precision: "f64" | "f32";
  constant(value: number): string;
  apply(operator: Operator, operands: string[]): string;
  /** What only vectors have. */
  vectors?(name: string): string;
}

export interface FunctionEnds {
  /** The statement for a test that may fail. */
  require(test: string): string;
  call?(node: Call, addresses: string[]): string;
}

const wholeText = (whole: Whole): string => (typeof whole === "number" ? String(whole) : `t${whole.id}`);

function indexText({ offset, terms }: Index): string {
  const parts = terms.map(
    ([counter, stride]) => `${wholeText(counter)}${stride === 1 ? "" : ` * ${wholeText(stride)}`}`,
  );
  return [...parts, ...(offset === 0 && parts.length > 0 ? [] : [offset])].join(" + ");
}

/** In pairs, since a compiler allows only so many brackets within each other. */
function joined(parts: string[], combine: (both: string[]) => string): string {
  const half = Math.ceil(parts.length / 2);
  return parts.length === 1
    ? parts[0]
    : combine([parts.slice(0, half), parts.slice(half)].map((own) => joined(own, combine)));
}

export function linesInC(tree: Statement[], dialect: Dialect, ends: FunctionEnds): string[] {
  const { type, lanes, precision, constant, apply } = dialect;
  const name = (own: string): string => {
    if (dialect.vectors === undefined) throw new Error(`single numbers have no ${own}`);
    return dialect.vectors(own);
  };
  const spread = (index: string): string => (lanes ? `(${index}) * ${lanes}` : index);
  const address = (place: Index & { operand: string }): string => `${place.operand} + ${spread(indexText(place))}`;
  const entry = (place: Index & { operand: string }): string => `${place.operand}[${indexText(place)}]`;

  const blend = (operands: string[]): string =>
    dialect.vectors ? `${name("blend")}(${operands.join(", ")})` : apply("select", operands);

  function value(node: Value): string {
    switch (node.kind) {
      case "local":
        return `t${node.id}`;
      case "slot":
        return `slots[${indexText(node)}]`;
      case "constant":
        return constant(node[precision]);
      case "columnNumber":
        return constant(node.column);
      case "parameter":
        return dialect.vectors ? `${name("splat")}(${node.name})` : node.name;
      case "bits": {
        const bits = node.lanes.map((lane) => `0x${BigInt.asUintN(precision === "f64" ? 64 : 32, lane).toString(16)}u`);
        return `(${type})(__extension__(${name("whole")}){ ${bits.join(", ")} })`;
      }
      case "load":
        if (node.upper) return `${name(`loadHalves${node.count}`)}(${address(node.place)}, ${address(node.upper)})`;
        return dialect.vectors
          ? `${name(lanes ? "load" : `load${node.count}`)}(${address(node.place)})`
          : entry(node.place);
      case "broadcast":
        return `${name("splat")}(${entry(node.place)})`;
      case "gather":
        return `(__extension__(${type}){ ${node.places.map(entry).join(", ")} })`;
      case "shuffle":
        return `${name("shuffle")}(${[value(node.x), value(node.y), ...node.lanes].join(", ")})`;
      case "apply": {
        const [x, by] = node.operands;
        const isShift = node.operator.startsWith("shift") && by.kind === "constant";
        return apply(node.operator, isShift ? [value(x), String(by.f64)] : node.operands.map(value));
      }
    }
  }

  function condition(node: Condition): string {
    if (node.kind === "all" || node.kind === "any")
      return joined(node.conditions.map(condition), (both) => apply(node.kind === "all" ? "both" : "either", both));
    if (node.kind === "byPrecision") return condition(node[precision]);
    if (node.kind === "holds") return value(node.x);
    return apply(
      "less",
      node.kind === "less"
        ? [value(node.x), value(node.y)]
        : [apply("abs", [value(node.x)]), constant(Number.POSITIVE_INFINITY)],
    );
  }

  function statement(node: Statement): string {
    switch (node.kind) {
      case "declare":
        return `${node.local.mutable ? "" : "const "}${type} ${value(node.local)} = ${value(node.value)};`;
      case "assign":
        return `${value(node.variable)} = ${value(node.value)};`;
      case "store":
        if (node.upper)
          return `${name(`storeHalves${node.count}`)}(${address(node.place)}, ${address(node.upper)}, ${value(node.value)});`;
        return dialect.vectors
          ? `${name(lanes ? "store" : `store${node.count}`)}(${address(node.place)}, ${value(node.value)});`
          : `${entry(node.place)} = ${value(node.value)};`;
      case "storeColumn": {
        if (lanes) throw new Error("in C, lanes store no column");
        const n = node.values.length;
        return node.values
          .map((each, row) => `out[${row * n} + (int)${value(node.column)}] = ${value(each)};`)
          .join("\n");
      }
      case "lowBits":
        return `const int ${wholeText(node.counter)} = ${name("low")}(${value(node.value)}) & ${node.mask};`;
      case "loop": {
        const i = wholeText(node.counter);
        // The tree has written out all that is worth it.
        return block(
          `#pragma GCC unroll 1\nfor (int ${i} = ${node.from}; ${i} < ${wholeText(node.to)}; ${i}++)`,
          node.body.map(statement),
        );
      }
      case "breakUnless":
        return `if (!${dialect.vectors ? name("flags") : ""}(${value(node.test)})) break;`;
      case "swapIf": {
        const swaps = node.xs.map(value).map((x, at) => {
          const y = value(node.ys[at]);
          return `held = ${x}; ${x} = ${blend(["swaps", y, x])}; ${y} = ${blend(["swaps", "held", y])};`;
        });
        return block("", [
          `const ${dialect.vectors ? type : "int"} swaps = ${condition(node.condition)};`,
          `${type} held;`,
          ...swaps,
        ]);
      }
      case "require":
        return ends.require(condition(node.condition));
      case "unless":
        return `${block(`if (!${condition(node.condition)})`, node.body.map(statement))}${node.otherwise.length > 0 ? block(" else", node.otherwise.map(statement)) : ""}`;
      case "call":
        if (ends.call) return ends.call(node, node.matrices.map(address));
        throw new Error("a routine calls no other");
      case "protect":
        throw new Error("in C, a routine's out is none of its inputs");
    }
  }

  let slots = 0;
  visit(tree, (node) => {
    if ("kind" in node && node.kind === "slot" && "offset" in node) slots = Math.max(slots, Number(node.offset) + 1);
  });
  return [...(slots > 0 ? [`${type} slots[${slots}];`] : []), ...tree.map(statement)];
}
