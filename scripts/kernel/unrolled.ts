/** Writes the unrolled functions as TypeScript, each a named export so that a bundler keeps only those in use. */

import { attemptsAt } from "../../src/compiler/attempts.js";
import { carefulCall, javaScriptOf } from "../../src/compiler/javascript.js";
import { range } from "../../src/compiler/ranges.js";
import {
  ARRAYS,
  canRefuse,
  decomposes,
  isReduction,
  lengthsOf,
  needsNumbers,
  plainNameOf,
  type Routine,
  resultNamesOf,
  resultShapesOf,
  shapesOf,
  takesFactor,
} from "../../src/compiler/routines.js";
import { JAVASCRIPT } from "../../src/compiler/targets.js";
import { at } from "../../src/compiler/tree.js";

/** One function serves every kind of array. The engine knows the answer once it has seen the kind. */
const IS_F32 = "(out as Float32Array).BYTES_PER_ELEMENT===4";

function functionsFor(routine: Routine): string {
  const { operation } = routine;
  const name = plainNameOf(routine);
  const operands = shapesOf(routine)
    .map((shape, index) => ({ id: ARRAYS[index], shape }))
    .slice(isReduction(operation) ? 1 : 0)
    .map(({ id, shape }) => ({ id, size: shape[0] * shape[1], type: `PlainOperand<${shape}>` }));
  const args = operands.map(({ id }) => id).join(",");
  const parameters = [
    ...operands.map(({ id, type }) => `${id}:${id === "out" ? "Out" : type}`),
    ...(takesFactor(operation) ? ["factor:number"] : []),
  ];
  const result = isReduction(operation) ? "number" : `Out${canRefuse(operation) ? "|null" : ""}`;
  const check = `if(${operands.map(({ id, size }) => `${id}.length!==${size}`).join("||")})checkLengths("${name}",[${args}],[${operands.map(({ size }) => size)}]);${takesFactor(operation) ? `checkFactor("${name}",factor);` : ""}`;
  // An optimising engine knows the answer from the kind of array, and drops the test.
  const nested = operands.flatMap(({ id }) => (id === "out" ? [] : `typeof ${id}[0]!=="number"`));
  const flatness = needsNumbers(operation) ? `if(${nested.join("||")})refuseNested("${name}");` : "";

  const careful = isReduction(operation)
    ? `${carefulCall(routine, '"f64"', ["work", args])}[0]`
    : `${carefulCall(routine, `${IS_F32}?"f32":"f64"`, [args])}&&out`;
  const functions = attemptsAt(routine, JAVASCRIPT, name).map(({ name: own, tree, next }, index) => {
    const code = javaScriptOf(tree, {
      isF32: isReduction(operation) ? undefined : IS_F32,
      nextAttempt: next ? `${next}(${args})` : careful,
      returnsResult: isReduction(operation),
    });
    const head = `${index === 0 ? "export " : ""}function ${own}`;
    const body = [index === 0 ? check + flatness : "", code, isReduction(operation) ? "" : "return out;"];
    return `${head}${isReduction(operation) ? "" : `<Out extends ${operands[0].type}>`}(${parameters}):${result}{\n${body.join("")}\n}`;
  });
  return functions.join("\n");
}

/** Its emitter writes the results one after another, so each store is sent on to the array that it is for. */
function decompositionFor(routine: Routine): string {
  const [name, results] = [plainNameOf(routine), resultNamesOf(routine)];
  const [names, shapes] = [
    [...results, "a"],
    [...resultShapesOf(routine), shapesOf(routine)[1]],
  ];
  const sizes = shapes.map(([rows, cols]) => rows * cols);
  const places = results.flatMap((_, which) => range(sizes[which]).map((index) => at(`out${which}`, index)));
  const [{ tree }] = attemptsAt(routine, JAVASCRIPT, name);
  const code = javaScriptOf(
    tree.map((node) => (node.kind === "store" ? { ...node, place: places[node.place.offset] } : node)),
    { isF32: "isF32", nextAttempt: `handOut(${carefulCall(routine, 'isF32?"f32":"f64"', ["work", "a"])},${results})` },
  );
  const parameters = names.map((each, at) => `${each}:${at === 0 ? "Out" : `PlainOperand<${shapes[at]}>`}`);
  return `export function ${name}<Out extends PlainOperand<${shapes[0]}>>(${parameters}):Out|null{
    if(${names.map((each, at) => `${each}.length!==${sizes[at]}`).join("||")})checkLengths("${name}",[${names}],[${sizes}]);
    if(typeof a[0]!=="number")refuseNested("${name}");
    const isF32=${names[0]} instanceof Float32Array,${results.map((each, which) => `out${which}=${each}`)};
    ${code}return ${names[0]};\n}`;
}

export function unrolledSource(routines: Routine[]): string {
  const largest = Math.max(...routines.flatMap(lengthsOf));
  return [
    'import * as careful from "../careful.js";',
    'import { checkFactor, checkLengths, handOut, refuseNested } from "../entries.js";',
    'import type { PlainOperand } from "../matrices.js";',
    `const work = /* @__PURE__ */ new Float64Array(${largest});`,
    ...routines.map((routine) => (decomposes(routine.operation) ? decompositionFor : functionsFor)(routine)),
  ].join("\n");
}
