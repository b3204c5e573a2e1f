import { expect, it } from "vitest";
import { constant, formula, general, math, scalar } from "../../dist/formula/index.js";
import { seededRandom } from "../../src/benchmarks/random.js";
import { runners } from "./ways.js";

const inputs = { a: scalar(), b: scalar(), c: scalar() };

/** With few brackets, so that precedence decides. It has no constant 0, which would hide a NaN. */
function randomText(random, depth) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const part = () => randomText(random, depth - 1);
  if (depth === 0) return pick(["a", "b", "c", "a", "b", "c", "2", "0.5", "1e1"]);
  const binary = () => `${part()} ${pick("+ - * / % < > <= >= == === != !== && ||".split(" "))} ${part()}`;
  return pick([
    binary,
    binary,
    binary,
    () => `(${part()})`,
    () => `${pick(["-", "+", "!"])} ${part()}`,
    () => `${part()} ? ${part()} : ${part()}`,
    () => `${pick(["abs", "floor", "Math.abs"])}(${part()})`,
    () => `${pick(["min", "max"])}(${part()}, ${part()}, c)`,
  ])();
}

const VALUES = [0, 1, -2, 0.5, 3];
const ITEMS = VALUES.flatMap((a) => VALUES.flatMap((b) => VALUES.map((c) => ({ a, b, c }))));

function inJavaScript(text, { a, b, c }) {
  // `math` has no booleans, so its === cannot tell true from 1.
  const code = `const { abs, floor, min, max, PI } = Math; return +(${text.replaceAll("===", "==").replaceAll("!==", "!=")}) + 0;`;
  return new Function("a", "b", "c", code)(a, b, c);
}

async function expectAsJavaScript(texts, items) {
  const compute = (scope) => Object.fromEntries(texts.map((text) => [text, math(text, scope)]));
  for (const [way, run] of await runners(formula({ name: "texts", inputs, compute }))) {
    for (const [at, outputs] of run(items).entries()) {
      const misses = texts.filter((text) => !Object.is(outputs[text][0] + 0, inJavaScript(text, items[at])));
      expect(misses, `${way}, ${JSON.stringify(items[at])}`).toEqual([]);
    }
  }
}

it("reads random texts as JavaScript does", () => {
  const random = seededRandom(1, "texts");
  const texts = Array.from({ length: 150 }, () => randomText(random, 3));
  return expectAsJavaScript(
    texts,
    ITEMS.filter(({ a, b, c }) => a * b * c !== 0),
  );
});

it("takes NaN and 0 as false, and binds ** from the right", () => {
  const texts = ["a ? b : c", "!a", "a && b", "a || b", "a < b", "a >= b", "a != b", "a ** 2 ** 1", "(-a) ** 2 - PI"];
  return expectAsJavaScript(texts, [...ITEMS, { a: Number.NaN, b: 1, c: 2 }]);
});

async function valuesOf(result, a) {
  const made = formula({ name: "n", inputs: { a: scalar() }, compute: (given) => ({ r: result(given.a) }) });
  return (await runners(made)).map(([, run]) => run([{ a }])[0].r[0]);
}

it.each([
  ["Math.E and Math.PI", (a) => math("Math.E + Math.PI * Math.LN2", { E: a, PI: a }), 7, Math.E + Math.PI * Math.LN2],
  ["two signs", (a) => math("- -a + +a", { a }), 7, 14],
  ["−0 in the text", () => math("atan2(-0, -1)"), 0, -Math.PI],
  ["−0 beside a variable", (a) => math("atan2(-0, a)", { a }), -1, -Math.PI],
  ["−0 in scope", (a) => math("a / zero", { a, zero: -0 }), 1, -Infinity],
  ["−0 as a choice", (a) => math("1 / (a > 0 ? -0 : 0)", { a }), 1, -Infinity],
  ["−0 as a result", () => math("-0"), 1, -0],
  [
    "−0 in a constant",
    (a) =>
      constant([[1, -0]])
        .at(0, 1)
        .atan2(a),
    -1,
    -Math.PI,
  ],
  ["a sum of 10,000 terms", (a) => math(Array(10_000).fill("a").join(" + "), { a }), 0.5, 5000],
  ["3,000 conditions", (a) => math(Array(3000).fill("a < 1").join(" && "), { a }), 0.5, 1],
  ["hypot of one and of three", (a) => math("hypot(a) + hypot(a, 3, 6)", { a }), -2, 9],
])("gives JavaScript's value for %s", async (_name, result, a, expected) => {
  expect(await valuesOf(result, a)).toEqual([expected, expected]);
});

it("refuses a text that nests too deeply to read", () => {
  expect(() => math(`${"(".repeat(200_000)}1${")".repeat(200_000)}`)).toThrow("nests too deeply");
});

it.each([
  ["a + d", 4, /d is not in scope, which has a, m; pass it as in math\(text, \{ d \}\)/],
  ["2 * sine(a)", 4, /there is no function sine; there are abs, min/],
  ["a + atan2(a)", 4, /atan2 takes 2 arguments, not 1/],
  ["(a + 1) ^ 2", 8, /\^ is no power in JavaScript; write \*\* or pow/],
  ["a + m", 4, /m must be a scalar, not a 2×1 matrix; pick its entries/],
  ["a + m[0]", 4, /only a plain name can stand here/],
  ["2 a", 2, /an operator is missing/],
  ["max(a 1)", 6, /a comma or an operator is missing/],
  ["-a ** 2", 0, /a sign before \*\* is unclear/],
  ["a & 1", 2, /there is no operator &/],
  ["(a + 1", 6, /unclosed \(/],
  ["a + 'b'", 4, /this is not a number/],
  ["a + toString", 4, /toString is not in scope/],
  ["constructor(a)", 0, /there is no function constructor/],
  ["--a", 0, /-- changes a variable/],
  ["a++ + a", 1, /\+\+ changes a variable/],
  ["a + 010", 4, /octal/],
  ["Math.a", 0, /there is no number Math.a/],
  ["Math.Infinity", 0, /there is no number Math.Infinity/],
  ["Math.isFinite(a)", 0, /there is no function Math.isFinite/],
  ["", 0, /the text is empty/],
])("points at the mistake in %j", (text, at, message) => {
  const write = () =>
    formula({ name: "n", inputs: { a: scalar(), m: general(2, 1) }, compute: (scope) => ({ r: math(text, scope) }) });
  expect(write).toThrow(message);
  expect(write).toThrow(`at character ${at + 1}:\n  ${text}\n  ${" ".repeat(at)}^`);
});

it.each([
  [({ a }) => a * 2, /operators do not work on it, nor does Math; write x.multiply\(2\)/],
  [({ a }) => Math.sin(a), /x.sin\(\)/],
  [({ a }) => (a > 0 ? a : 1), /select\(x.greater\(0\), a, b\)/],
  [({ a }) => math(`2 * ${a}`), /a scalar cannot be written into the text; name it/],
  [({ a }) => math("2 * a", a), /scope must name its scalars/],
  [({ a }) => a.map(Math.sin), /x.entries\(\).map/],
  [({ a }) => [...a], /x.entries\(\)/],
])("says what to write for %s", (result, message) => {
  expect(() => formula({ name: "n", inputs, compute: (given) => ({ r: result(given) }) })).toThrow(message);
});
