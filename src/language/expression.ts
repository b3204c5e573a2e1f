/** Parses `math`'s text. The build bundles jsep into this file, so that formulas need nothing installed. */
import jsep from "jsep";

/**
 * One of a text's parts, which come in the order that they are worked out. `at` is its place in the text. An operator is a call by its
 * sign, and `a ? b : c` one by "?". A call takes the last `arity` values. `inMath` says that "Math." stood before the name.
 */
export type TextPart = { at: number } & (
  | { kind: "number"; value: number }
  | { kind: "name"; name: string; inMath?: boolean }
  | { kind: "call"; name: string; inMath?: boolean; arity: number }
);

/** Shows the line of the text, with a mark under the place. */
export function faultAt(text: string, at: number, message: string): string {
  const [before, after] = [text.slice(0, at).split("\n").at(-1) ?? "", text.slice(at).split("\n")[0]];
  return `math: ${message}, at character ${at + 1}:\n  ${before}${after}\n  ${before.replace(/\S/g, " ")}^`;
}

// jsep keeps no places. So each token is read from within this hook, which then notes where it began.
let isReading = false;
jsep.hooks.add("gobble-token", function (found) {
  isReading = !isReading;
  if (!isReading) return;
  const { index } = this;
  found.node = this.gobbleToken();
  if (found.node) Object.assign(found.node, { at: found.node.at ?? index, outer: index });
});

const isCore = (node: jsep.Expression): node is jsep.CoreExpression => typeof node.type === "string";

/** Nothing here calls itself, so that a long sum needs no deep stack. */
export function parse(text: string): TextPart[] {
  const fail = (at: number, message: string): never => {
    throw new SyntaxError(faultAt(text, at, message));
  };
  function placeOf(node: jsep.Expression, key = "at"): number {
    let first = node;
    while (first[key] === undefined && (first.left ?? first.test))
      first = (first.left ?? first.test) as jsep.Expression;
    return Number(first[key] ?? 0);
  }

  function readName(node: jsep.Expression): { name: string; inMath?: boolean } {
    if (isCore(node) && node.type === "Identifier") return { name: node.name };
    if (isCore(node) && node.type === "MemberExpression" && !node.computed && node.object.name === "Math")
      return { name: String(node.property.name), inMath: true };
    return fail(
      placeOf(node),
      "only a plain name can stand here; pick entries outside the text, with at or entries, and put them in scope",
    );
  }

  function convert(node: jsep.Expression): [TextPart, operands: jsep.Expression[]] {
    const call = (name: string, operands: jsep.Expression[], more: Partial<TextPart>): ReturnType<typeof convert> => [
      { at: 0, ...more, kind: "call", name, arity: operands.length },
      operands,
    ];
    if (isCore(node) && node.type === "BinaryExpression") {
      const { operator, left, right } = node;
      if (operator === "**" && left.type === "UnaryExpression" && left.at === left.outer)
        fail(placeOf(node), "a sign before ** is unclear; write -(x ** 2) or (-x) ** 2");
      return call(operator, [left, right], { at: text.lastIndexOf(operator, placeOf(right, "outer") - 1) });
    }
    const at = placeOf(node);
    if (!isCore(node)) return fail(at, "this is not arithmetic");
    switch (node.type) {
      case "Literal":
        if (typeof node.value !== "number" && typeof node.value !== "boolean") return fail(at, "this is not a number");
        if (/^0\d/.test(node.raw))
          return fail(at, "JavaScript may read a number that starts with 0 as octal; leave the 0 out");
        return [{ kind: "number", value: Number(node.value), at }, []];
      case "Identifier":
      case "MemberExpression":
        return [{ kind: "name", ...readName(node), at }, []];
      case "CallExpression": {
        for (const start of node.arguments.slice(1).map((each) => placeOf(each, "outer"))) {
          if (!text.slice(0, start).trimEnd().endsWith(",")) fail(start, "a comma or an operator is missing");
        }
        const callee = readName(node.callee);
        return call(callee.name, node.arguments, { ...callee, at });
      }
      case "UnaryExpression":
        return call(node.operator, [node.argument], { at });
      case "ConditionalExpression":
        return call("?", [node.test, node.consequent, node.alternate], { at });
      case "Compound":
      case "SequenceExpression": {
        const [, second] = node.type === "Compound" ? node.body : node.expressions;
        return second ? fail(placeOf(second, "outer"), "an operator is missing") : fail(0, "the text is empty");
      }
      default:
        return fail(at, "this is not arithmetic");
    }
  }

  const doubled = /\+\+|--/.exec(text);
  if (doubled)
    fail(doubled.index, `${doubled[0]} changes a variable in JavaScript; for two signs, put a space between them`);
  const waiting: jsep.Expression[] = [];
  try {
    isReading = false;
    waiting.push(jsep(text));
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    // Each engine has its own name for a full stack.
    if (!("index" in error && "description" in error))
      throw new RangeError("math: the text nests too deeply; work parts of it out apart, and put them in scope", {
        cause: error,
      });
    const message = String(error.description).replace(/^\w/, (first) => first.toLowerCase());
    return fail(Math.min(Number(error.index), text.length), message);
  }
  const parts: TextPart[] = [];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    const [part, operands] = convert(node);
    parts.push(part);
    for (const operand of operands) waiting.push(operand);
  }
  return parts.reverse();
}
