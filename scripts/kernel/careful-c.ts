/**
 * Translates the kernel's careful loops from TypeScript into C, so that they are written once. It knows only the few constructs that they
 * use, and fails the build on any other. A `number` parameter is an `int`, and so is a variable that is never given a fraction.
 */
import { readFileSync } from "node:fs";
import { parse } from "@babel/parser";
import * as t from "@babel/types";
import { ASYMMETRY_LIMIT } from "../../src/compiler/limits.js";
import { PRIMITIVES } from "../../src/language/primitives.js";
import { MAX_DIMENSION } from "../../src/language/sizes.js";

type Code = { text: string; type: string };

const TYPES: Record<string, string> = {
  Float64Array: "double *",
  Int32Array: "int *",
  Flat: "double *",
  "Flat | null": "double *",
  void: "void",
};
const CONSTANTS: Record<string, string> = { "Number.NaN": "NAN", "Number.EPSILON": String(Number.EPSILON) };

/** C has these in its library. `compiler/c/scalars.ts` defines them. */
const NATIVE: Record<string, string> = { shift: "void", exponentAt: "int" };

/** In the generated module, a function that gives a helper's name in C. */
const use = (name: string): string => `\${use("${name}")}`;
const double = (text: string): Code => ({ text, type: "double" });
const int = (text: string): Code => ({ text, type: "int" });
const widest = (parts: Code[]): string => parts.find(({ type }) => type !== "int")?.type ?? "int";

class Translation {
  private readonly source: string;
  private readonly functions = new Map<string, t.FunctionDeclaration>();
  private readonly constants = new Map<string, t.Expression>();
  /** The file's arrays, which in C lie on the stack of the function that was called from outside. */
  private readonly areas = new Map<string, { type: string; length: number }>();
  private variables = new Map<string, string>();
  private readonly wanted = new Set<string>();

  constructor(
    private readonly tag: string,
    files: string[],
  ) {
    this.source = files.map((file) => readFileSync(file, "utf8")).join("\n");
    for (const top of parse(this.source, { sourceType: "module", plugins: ["typescript"], errorRecovery: true }).program
      .body) {
      const node = t.isExportNamedDeclaration(top) ? top.declaration : top;
      if (t.isFunctionDeclaration(node) && node.id) this.functions.set(node.id.name, node);
      for (const { id, init } of t.isVariableDeclaration(node) ? node.declarations : [])
        if (init) this.constants.set(this.textOf(id), init);
    }
  }

  private textOf = (node: t.Node): string => this.source.slice(node.start ?? 0, node.end ?? 0);
  private typeOf = (node?: t.Node | null): string =>
    TYPES[t.isTSTypeAnnotation(node) ? this.textOf(node.typeAnnotation) : ""] ?? "int";

  private refuse(node: t.Node): never {
    throw new Error(`the careful loops must stay translatable into C, and this is not: ${this.textOf(node)}`);
  }

  private named(node: t.Identifier): Code {
    const [{ name }, type, value] = [node, this.variables.get(node.name), this.constants.get(node.name)];
    if (type) return { text: name, type };
    if (value === undefined) return name === "MAX_DIMENSION" ? int(`${MAX_DIMENSION}`) : this.refuse(node);
    if (!t.isNewExpression(value) && !t.isCallExpression(value)) return this.expression(value);
    const area = t.isNewExpression(value)
      ? { type: TYPES[this.textOf(value.callee)], length: Number(this.expression(value.arguments[0]).text) }
      : { type: "double *", length: MAX_DIMENSION ** 2 };
    this.areas.set(name, area);
    return { text: `room->${name}`, type: area.type };
  }

  private binary(operator: string, x: Code, y: Code): Code {
    const type = widest([x, y]);
    if (operator === "**") return y.text === "2" ? this.binary("*", x, x) : double(`pow(${x.text}, ${y.text})`);
    if (operator === "*" && type === "double") return double(`${use("mul")}(${x.text}, ${y.text})`);
    if (operator === "/") return double(`((double)${x.text} / ${y.text})`);
    if (operator === ">>") return int(`((int)${x.text} >> ${y.text})`);
    if (operator === "||" && type === "double") return double(`(${x.text} != 0 ? ${x.text} : ${y.text})`);
    return { text: `(${x.text} ${operator.slice(0, 2)} ${y.text})`, type: /^[-+*%]$/.test(operator) ? type : "int" };
  }

  private call(node: t.CallExpression): Code {
    const [name, args] = [this.textOf(node.callee), node.arguments.map(this.expression)];
    const list = args.map(({ text }) => text).join(", ");
    if (name === "Number.isFinite") return int(`(isfinite(${list}) != 0)`);
    if (name === "Math.fround") return double(`(float)${list}`);
    if (name === "Math.min" || name === "Math.max") {
      const [x, y] = args.map(({ text }) => text);
      return widest(args) === "int"
        ? int(`(${x} ${name === "Math.min" ? "<" : ">"} ${y} ? ${x} : ${y})`)
        : double(`${use(name.slice(5))}(${list})`);
    }
    if (name.startsWith("Math.")) return double(`${name.slice(5).replace("abs", "fabs")}(${list})`);
    if (t.isMemberExpression(node.callee) && name.endsWith(".fill")) {
      const array = this.expression(node.callee.object);
      const whole = args.length === 1 ? `, 0, ${this.areas.get(this.textOf(node.callee.object))?.length}` : "";
      return { ...array, text: `${use("fill")}(${array.text}, ${list}${whole})` };
    }
    if (name in NATIVE) return { text: `${use(name)}(${list})`, type: NATIVE[name] };
    this.wanted.add(name);
    return {
      text: `${use(`${this.tag}_${name}`)}(room, ${list})`,
      type: this.typeOf((this.functions.get(name) ?? this.refuse(node)).returnType),
    };
  }

  private assigned(target: t.Node, value: Code): string {
    if (t.isIdentifier(target) && this.variables.get(target.name) !== "double")
      this.variables.set(target.name, value.type);
    return `${this.expression(target).text} = ${value.text}`;
  }

  private expression = (node: t.Node): Code => {
    if (t.isIdentifier(node)) return this.named(node);
    if (t.isNumericLiteral(node))
      return {
        text: String(node.value),
        type: Math.abs(node.value) < 1e6 && Number.isInteger(node.value) ? "int" : "double",
      };
    if (t.isBooleanLiteral(node) || t.isNullLiteral(node))
      return int(t.isBooleanLiteral(node, { value: true }) ? "1" : "0");
    // A precision is its number of bits.
    if (t.isStringLiteral(node)) return int(node.value.slice(1));
    if (t.isCallExpression(node)) return this.call(node);
    if (t.isBinary(node)) return this.binary(node.operator, this.expression(node.left), this.expression(node.right));
    if (t.isUnaryExpression(node) || t.isUpdateExpression(node)) {
      const { text, type } = this.expression(node.argument);
      return {
        text: node.prefix ? `(${node.operator}${text})` : `${text}${node.operator}`,
        type: node.operator === "!" ? "int" : type,
      };
    }
    if (t.isAssignmentExpression(node)) {
      const right = this.expression(node.right);
      const value =
        node.operator === "=" ? right : this.binary(node.operator.slice(0, -1), this.expression(node.left), right);
      return { ...value, text: this.assigned(node.left, value) };
    }
    if (t.isConditionalExpression(node)) {
      const [test, x, y] = [node.test, node.consequent, node.alternate].map(this.expression);
      return { text: `(${test.text} ? ${x.text} : ${y.text})`, type: widest([x, y]) };
    }
    if (!t.isMemberExpression(node)) return this.refuse(node);
    if (!node.computed) return double(CONSTANTS[this.textOf(node)] ?? this.refuse(node));
    const index = this.expression(node.property).text;
    if (this.textOf(node.object) === "ASYMMETRY_LIMIT")
      return double(`(${index} == 32 ? ${ASYMMETRY_LIMIT.f32} : ${ASYMMETRY_LIMIT.f64})`);
    const array = this.expression(node.object);
    return { text: `${array.text}[${index}]`, type: array.type.replace(/const | \*/g, "") };
  };

  private statement = (node: t.Node): string => {
    const optional = (part?: t.Node | null): string => (part ? this.expression(part).text : "");
    const block = (body: t.Statement): string =>
      `{ ${(t.isBlockStatement(body) ? body.body : [body]).map(this.statement).join(" ")} }`;
    if (t.isVariableDeclaration(node)) {
      const parts = node.declarations.map(({ id, init }) =>
        this.assigned(id, this.expression(init ?? this.refuse(node))),
      );
      return `${this.expression(node.declarations[0].id).type} ${parts.join(", ")};`;
    }
    if (t.isExpressionStatement(node)) return `${optional(node.expression)};`;
    if (t.isReturnStatement(node)) return `return ${optional(node.argument)};`;
    if (t.isContinueStatement(node)) return "continue;";
    if (t.isIfStatement(node))
      return `if (0 != ${optional(node.test)}) ${block(node.consequent)}${node.alternate ? ` else ${block(node.alternate)}` : ""}`;
    if (t.isWhileStatement(node)) return `while (${optional(node.test)}) ${block(node.body)}`;
    if (!t.isForStatement(node) || !node.init) return this.refuse(node);
    return `for (${this.statement(node.init)} ${optional(node.test)}; ${optional(node.update)}) ${block(node.body)}`;
  };

  private definition(name: string): string {
    const { params, body, returnType } = this.functions.get(name) ?? this.refuse(t.identifier(name));
    this.variables = new Map();
    const parameters = params.map((param) => {
      if (!t.isIdentifier(param)) return this.refuse(param);
      const isInput = this.textOf(param).endsWith(": Flat") && param.name !== "out";
      const type = `${isInput ? "const " : ""}${this.typeOf(param.typeAnnotation)}`;
      this.variables.set(param.name, type);
      return `${type} ${param.name}`;
    });
    // A first pass finds the variables that are given a fraction after they are declared.
    body.body.forEach(this.statement);
    const lines = body.body.map((each) => `  ${this.statement(each)}\n`);
    const room = `${use(`${this.tag}_room`)}`;
    if (!(name in PRIMITIVES))
      return `static inline ${this.typeOf(returnType)} \${id}(${[`${room} *room`, ...parameters].join(", ")}) {\n${lines.join("")}}`;
    return `static inline double *\${id}(${parameters.join(", ")}) {\n  ${room} room[1];\n${lines.join("")}}`;
  }

  /** Each function's name and text. A primitive's has the primitive's name. */
  entries(): [name: string, text: string][] {
    for (const name of this.functions.keys()) if (name in PRIMITIVES) this.wanted.add(name);
    const entries: [string, string][] = [];
    for (const name of this.wanted)
      entries.push([name in PRIMITIVES ? name : `${this.tag}_${name}`, this.definition(name)]);
    const fields = [...this.areas].map(([name, { type, length }]) => `${type.replace(" *", "")} ${name}[${length}];`);
    return [...entries, [`${this.tag}_room`, `typedef struct { ${fields.join(" ")} } \${id};`]];
  }
}

export function carefulCSource(): string {
  const entries = Object.entries({ eliminating: "careful", decomposing: "careful-decompositions" }).flatMap(
    ([tag, file]) =>
      new Translation(
        tag,
        [file, "scratch"].map((name) => `src/kernel/${name}.ts`),
      ).entries(),
  );
  return `export const CAREFUL_IN_C: Record<string, (id: string, use: (name: string) => string) => string> = {
${entries.map(([name, text]) => `${name}: (id, use) => \`${text}\`,`).join("\n")}
};`;
}
