/** wgpu-matrix takes its destination last, pads a 3×3's columns to four entries, and has no 2×2. */
import type { Backend } from "../backend.js";
import { type GraphicsMatrix, graphicsMembers, type SquareFunctions, type VectorFunctions } from "../graphics.js";
import type { Values } from "../scalars.js";

/** Given a destination, a function takes any kind of array. Its types list the kinds, which `Values` does not. */
type Functions = Record<string, (...args: (Values | number)[]) => Values & number>;

const unary =
  (call: Functions[string]) =>
  (out: Values, a: Values): Values =>
    call(a, out);
const binary =
  (call: Functions[string]) =>
  (out: Values, a: Values, b: Values | number): Values =>
    call(a, b, out);

function squareFunctions({
  multiply,
  transpose,
  inverse,
  determinant,
  add,
  multiplyScalar,
}: Functions): SquareFunctions {
  return {
    multiply: binary(multiply),
    transpose: unary(transpose),
    // A singular matrix comes back as infinities and NaN.
    invert: unary(inverse),
    determinant,
    // These two came with version 3.4.
    add: add && binary(add),
    multiplyScalar: multiplyScalar && binary(multiplyScalar),
  };
}

function vectorFunctions({
  add,
  subtract,
  multiply,
  divide,
  min,
  max,
  copy,
  dot,
  scale,
  addScaled,
}: Functions): VectorFunctions {
  return {
    add: binary(add),
    subtract: binary(subtract),
    multiply: binary(multiply),
    divide: binary(divide),
    min: binary(min),
    max: binary(max),
    copy: unary(copy),
    dot,
    scale: binary(scale),
    scaleAndAdd: (out, a, b, factor) => addScaled(a, b, factor, out),
  };
}

export function adapt({ mat3, mat4, vec2, vec3, vec4 }: Record<string, Functions>): Backend<GraphicsMatrix> {
  const functions = {
    mat3: squareFunctions(mat3),
    mat4: squareFunctions(mat4),
    vec2: vectorFunctions(vec2),
    vec3: { ...vectorFunctions(vec3), cross: binary(vec3.cross), transformMat3: binary(vec3.transformMat3) },
    vec4: { ...vectorFunctions(vec4), transformMat4: binary(vec4.transformMat4) },
  };
  return { name: "wgpu-matrix", precisions: ["f64", "f32"], ...graphicsMembers(functions, 4) };
}
