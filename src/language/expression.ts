/** Parses `math`'s text. The build bundles jsep into this file, so that formulas need nothing installed. */
import jsep from "jsep";

/** `at` is its place in the text. An operator is a call by its sign, and `a ? b : c` one by "?". */
export type Expression = { at: number } & (
  | { kind: "number"; value: number }
  | { kind: "name"; name: string }
  | { kind: "call"; name: string; operands: Expression[] }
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

export function parse(text: string): Expression {
  const fail = (at: number, message: string): never => {
    throw new SyntaxError(faultAt(text, at, message));
  };
  const placeOf = (node: jsep.Expression, key = "at"): number => {
    const first = node.left ?? node.test;
    return Number(node[key] ?? (isCore(node) && first ? placeOf(first as jsep.Expression, key) : 0));
  };

  function nameOf(node: jsep.Expression): string {
    if (isCore(node) && node.type === "Identifier") return node.name;
    if (isCore(node) && node.type === "MemberExpression" && !node.computed && node.object.name === "Math")
      return nameOf(node.property);
    return fail(
      placeOf(node),
      "only a plain name can stand here; pick entries outside the text, with at or entries, and put them in scope",
    );
  }

  function convert(node: jsep.Expression): Expression {
    const at = placeOf(node);
    const call = (name: string, operands: jsep.Expression[], place = at): Expression => ({
      kind: "call",
      name,
      operands: operands.map(convert),
      at: place,
    });
    if (!isCore(node)) return fail(at, "this is not arithmetic");
    switch (node.type) {
      case "Literal":
        if (typeof node.value !== "number" && typeof node.value !== "boolean") return fail(at, "this is not a number");
        return { kind: "number", value: Number(node.value), at };
      case "Identifier":
      case "MemberExpression":
        return { kind: "name", name: nameOf(node), at };
      case "CallExpression":
        for (const start of node.arguments.slice(1).map((each) => placeOf(each, "outer"))) {
          if (!text.slice(0, start).trimEnd().endsWith(",")) fail(start, "a comma or an operator is missing");
        }
        return call(nameOf(node.callee), node.arguments);
      case "UnaryExpression":
        return call(node.operator, [node.argument]);
      case "BinaryExpression":
        if (node.operator === "**" && node.left.type === "UnaryExpression" && node.left.at === node.left.outer) {
          fail(at, "a sign before ** is unclear; write -(x ** 2) or (-x) ** 2");
        }
        return call(
          node.operator,
          [node.left, node.right],
          text.lastIndexOf(node.operator, placeOf(node.right, "outer") - 1),
        );
      case "ConditionalExpression":
        return call("?", [node.test, node.consequent, node.alternate]);
      case "Compound":
      case "SequenceExpression": {
        const [, second] = node.type === "Compound" ? node.body : node.expressions;
        return second ? fail(placeOf(second, "outer"), "an operator is missing") : fail(0, "the text is empty");
      }
      default:
        return fail(at, "this is not arithmetic");
    }
  }

  let tree: jsep.Expression;
  try {
    isReading = false;
    tree = jsep(text);
  } catch (error) {
    if (!(error instanceof Error && "index" in error && "description" in error)) throw error;
    const message = String(error.description).replace(/^\w/, (first) => first.toLowerCase());
    return fail(Math.min(Number(error.index), text.length), message);
  }
  return convert(tree);
}
