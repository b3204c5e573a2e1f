/** The functions of single numbers in C. Each gives what JavaScript's does, which for a few is not what C's library gives. */
import { SCALARS, type ScalarName } from "../../language/scalars.js";
import { scalarText } from "../javascript.js";
import type { Precision } from "../routines.js";
import { branches, typeOf, type Unit } from "./unit.js";

export const HAS_MULTIPLY_ADD = "defined(__FMA__) || defined(__AVX512F__) || defined(__aarch64__)";

/** The lines of a function of x, y and z. `f` ends the names of the precision's library functions. */
type Body = (type: string, f: string, unit: Unit) => string[];

/** With a tie or a NaN, the two ways to compare pick different operands, and the union of their bits is right. */
function least(type: string, sign: string): string[] {
  const [p, bits] = type === "double" ? ["pd", 64] : ["ps", 32];
  const [x, y] = ["x", "y"].map((name) => `_mm_set1_${p}(${sign}${name})`);
  const standard = [
    `${type} picks[2] = { ${sign}x < ${sign}y ? ${sign}x : ${sign}y, ${sign}y < ${sign}x ? ${sign}y : ${sign}x };`,
    `uint${bits}_t bits[2];`,
    "memcpy(bits, picks, sizeof bits);",
    "bits[0] |= bits[1];",
    "memcpy(&x, bits, sizeof x);",
    `return ${sign}x;`,
  ];
  // GCC would branch.
  const onX86 = `return ${sign}_mm_or_${p}(_mm_min_${p}(${x}, ${y}), _mm_min_${p}(${y}, ${x}))[0];`;
  return [
    branches([
      ["defined(__GNUC__) && defined(__SSE2__)", onX86],
      ["", standard.join("\n")],
    ]),
  ];
}

const OWN: Partial<Record<ScalarName, Body>> = {
  multiplyElements: (_type, _f, unit) => ["x *= y;", unit.opaque("x"), "return x;"],
  multiplyAdd: (_type, f) => [
    branches([
      [HAS_MULTIPLY_ADD, `return fma${f}(x, y, z);`],
      ["", "return x * y + z;"],
    ]),
  ],
  min: (type) => least(type, ""),
  max: (type) => least(type, "-"),
  sign: () => ["return x > 0 ? 1 : x < 0 ? -1 : x;"],
  round: (type, f) => [
    `const ${type} below = floor${f}(x);`,
    `return copysign${f}(x - below < 0.5f ? below : below + 1, x);`,
  ],
  pow: (type, f) => [`return isnan(y) || (isinf(y) && fabs${f}(x) == 1) ? (${type})NAN : pow${f}(x, y);`],
};

const LIBRARY_NAMES: Partial<Record<ScalarName, string>> = { abs: "fabs", remainder: "fmod" };

/** The name of the C function that does it, unless an operator does. */
export function scalarFunction(unit: Unit, precision: Precision, name: ScalarName): string | undefined {
  const [type, f, { arity, javaScript }, own] = [
    typeOf(precision),
    precision === "f32" ? "f" : "",
    SCALARS[name],
    OWN[name],
  ];
  const parameters = ["x", "y", "z"].slice(0, arity).map((each) => `${type} ${each}`);
  if (own)
    return unit.inline(`${name.replace("multiplyElements", "mul")}${f}`, 0, type, parameters, () => own(type, f, unit));
  if (name === "isFinite") return "!!isfinite";
  return LIBRARY_NAMES[name] || javaScript === `Math.${name}` ? `${LIBRARY_NAMES[name] ?? name}${f}` : undefined;
}

/** A test gives 1 or 0. */
export function scalarInC(unit: Unit, precision: Precision, name: ScalarName, operands: string[]): string {
  const called = scalarFunction(unit, precision, name);
  if (called) return `${called}(${operands.join(", ")})`;
  return name === "equal" ? `(${operands.join("==")})` : scalarText(name, operands);
}
