/** Writes the unrolled functions as TypeScript, each a named export so that a bundler keeps only those in use. */
import {
  canRefuse,
  isReduction,
  plainNameOf,
  type Routine,
  shapesOf,
  takesFactor,
} from "../../src/kernel/signatures.js";
import { IS_F64, JavaScriptMachine } from "./javascript-machine.js";
import { scalarAttempts } from "./routines.js";

function carefulCall({ operation, dims }: Routine, args: string): string {
  return `careful.${operation}(${args},${dims.join(",")}${isReduction(operation) ? "" : `,${IS_F64}?"f64":"f32"`})`;
}

function functionsFor(routine: Routine): string {
  const { operation } = routine;
  const name = plainNameOf(routine);
  const operands = shapesOf(routine)
    .flatMap((shape, index) => (shape ? [{ id: ["out", "a", "b"][index], shape }] : []))
    .slice(isReduction(operation) ? 1 : 0)
    .map(({ id, shape }) => ({ id, size: shape[0] * shape[1], type: `PlainMatrix<${shape}>` }));
  const args = operands.map(({ id }) => id).join(",");
  const parameters = [
    ...operands.map(({ id, type }) => `${id}:${id === "out" ? "Out" : type}`),
    ...(takesFactor(operation) ? ["factor:number"] : []),
  ];
  const result = isReduction(operation) ? "number" : `Out${canRefuse(operation) ? "|null" : ""}`;
  const check = `if(${operands.map(({ id, size }) => `${id}.length!==${size}`).join("||")})checkLengths("${name}",[${args}],[${operands.map(({ size }) => size)}]);`;

  const attempts = scalarAttempts(routine);
  const functions = attempts.map((attempt, index) => {
    const last = `${carefulCall(routine, args)}${canRefuse(operation) ? "&&out" : ""}`;
    const machine = new JavaScriptMachine(
      routine,
      index + 1 < attempts.length ? `${name}_${index + 1}(${args})` : last,
    );
    attempt(machine);
    const head = index === 0 ? `export function ${name}` : `function ${name}_${index}`;
    const body = [index === 0 ? check : "", ...machine.lines, isReduction(operation) ? "" : "return out;"];
    return `${head}${isReduction(operation) ? "" : `<Out extends ${operands[0].type}>`}(${parameters}):${result}{\n${body.join("")}\n}`;
  });
  return functions.join("\n");
}

export function unrolledSource(routines: Routine[]): string {
  const largest = Math.max(...routines.map((routine) => shapesOf(routine)[1]).map(([rows, cols]) => rows * cols));
  return [
    'import * as careful from "../careful.js";',
    'import { checkLengths } from "../entries.js";',
    'import type { PlainMatrix } from "../matrices.js";',
    `const work = /* @__PURE__ */ new Float64Array(${largest});`,
    ...routines.filter(({ precision }) => precision === "f64").map(functionsFor),
  ].join("\n");
}
