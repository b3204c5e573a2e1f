// A benchmark's workers hand generated code on to each other.
import { expect, it } from "vitest";
import { reusingCode } from "../../src/compiler/reuse.js";
import { compile, compileBatch, formula, general } from "../../src/formula/index.js";

const scaling = (factor) =>
  formula({ name: "scaling", inputs: { a: general(1, 1) }, compute: ({ a }) => ({ b: a.scale(factor) }) });

it("generates a formula's code once, and tells apart formulas that differ in a constant", () => {
  const resultOf = (compiler, factor) => {
    const out = { b: new Float64Array(1) };
    compiler(scaling(factor))(out, { a: Float64Array.of(3) });
    return out.b[0];
  };
  const first = {};
  expect(reusingCode(first, () => [resultOf(compile, 2), resultOf(compileBatch, 2)])).toEqual([6, 6]);
  const second = Object.create(JSON.parse(JSON.stringify(first)));
  const later = () => [resultOf(compile, 2), resultOf(compileBatch, 2), resultOf(compile, 5)];
  expect([...reusingCode(second, later), resultOf(compile, 7)]).toEqual([6, 6, 15, 21]);
  expect([first, second].map((store) => Object.keys(store).length)).toEqual([2, 1]);
});
