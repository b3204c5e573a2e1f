import { describe, expect, it, vi } from "vitest";
import { compileBatch, formula, math, scalar } from "../../dist/formula/index.js";
import { argumentsFor, CASES, FORMATS, unitsApart } from "./function-cases.js";
import { ARRAYS, roads } from "./ways.js";

const written = (text) =>
  formula({ name: text, inputs: { x: scalar(), y: scalar() }, compute: (scope) => ({ r: math(text, scope) }) });

describe.each(["f64", "f32"])("in %s", (precision) => {
  const format = FORMATS[precision];
  const pairs = argumentsFor(format);
  const [x, y] = [0, 1].map((side) => ARRAYS[precision].from(pairs, (pair) => pair[side]));

  it.each(CASES)("%s is within 4 units in the last place of Math's", (text, right) => {
    const { evaluate, evaluateBatch } = roads.compiled(written(text), precision);
    const r = new ARRAYS[precision](x.length);
    expect(evaluateBatch({ r }, { x, y })).toEqual([]);
    for (let at = 0; at < 800; at++)
      r[at + 800] = evaluate({ r: r.slice(0, 1) }, { x: x[at + 800], y: y[at + 800] }).r[0];
    const misses = [...r].flatMap((given, at) => {
      const expected = format.round(right(x[at], y[at]));
      return unitsApart(given, expected, format) <= 4 ? [] : { x: x[at], y: y[at], given, expected };
    });
    expect(misses.slice(0, 5)).toEqual([]);
  });

  it.each(["sin", "cos", "tan", "asin", "acos", "atan", "atan2", "exp", "log", "cbrt", "pow", "tanh", "hypot", "sign"])(
    "a batch takes ordinary arguments of %s in the lanes",
    (name) => {
      const stepAll = compileBatch(written(`${name}(x${Math[name].length > 1 ? ", y" : ""})`), precision);
      const r = ARRAYS[precision].from({ length: 100 }, (_, at) => at / 100);
      const inJavaScript = vi.spyOn(Math, name);
      stepAll({ r }, { x: r, y: 2.5 });
      expect(inJavaScript).not.toHaveBeenCalled();
      inJavaScript.mockRestore();
    },
  );
});
