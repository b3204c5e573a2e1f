import { describe, expect, it } from "vitest";
import { formula, general, jacobian, math, scalar, select, vector } from "../../dist/formula/index.js";
import { grid } from "./reference.js";
import { runners } from "./ways.js";

const NAN = Number.NaN;
const diagonalOf = (n, value) => grid(n, n, (i, j) => (i === j ? value : 0)).flat();

describe.each(["f64", "f32"])("in %s, a branch not taken", (precision) => {
  async function expectOutputs(inputs, compute, cases) {
    for (const [way, run] of await runners(formula({ name: "choice", inputs, compute }), precision)) {
      const given = run(cases.map(([item]) => item)).map((outputs) => outputs?.r.map((x) => x + 0) ?? null);
      expect(given, way).toEqual(cases.map(([, expected]) => expected));
    }
  }

  it("leaks no NaN, in a value or in its first two derivatives", () => {
    const f = (x) => math("x > 0 ? x * sqrt(x) : x < -1 ? 4 / x : 3 * x", { x });
    const slope = (x) => jacobian(f, x);
    return expectOutputs({ x: scalar() }, ({ x }) => ({ r: vector(f(x), slope(x), jacobian(slope, x)) }), [
      [{ x: 4 }, [8, 3, 0.375]],
      [{ x: 0 }, [0, 3, 0]],
      [{ x: -2 }, [-2, -1, -1]],
    ]);
  });

  // A small step is unfolded, a large one is a call, and at 16 one call too runs in WebAssembly.
  describe.each([1, 3, 16])("of %i rows", (n) => {
    const inputs = { a: general(n, n), on: scalar(), too: scalar() };
    const [good, singular, missing] = [4, 0, NAN].map((value) => diagonalOf(n, value));

    it.each([
      [(a) => a.invert(), 0.25],
      [(a) => a.invertSpd(), 0.25],
      [(a) => a.solve(a.multiply(a)), 4],
      [(a) => a.solveSpd(a.multiply(a)), 4],
      [(a) => a.cholesky(), 2],
    ])("does not refuse in %s, and one that is taken does", (step, value) =>
      expectOutputs(inputs, ({ a, on }) => ({ r: select(on, step(a), 7) }), [
        [{ a: good, on: 1, too: 0 }, diagonalOf(n, value)],
        [{ a: singular, on: 0, too: 0 }, Array(n * n).fill(7)],
        [{ a: singular, on: -2, too: 0 }, null],
        [{ a: missing, on: 0, too: 0 }, Array(n * n).fill(7)],
        [{ a: missing, on: 1, too: 0 }, null],
      ]),
    );

    const flagged = (refuses) =>
      [0, 1].flatMap((on) => [0, 1].map((too) => [{ a: singular, on, too }, refuses(on, too) ? null : [0]]));
    it.each([
      [(x, on, too) => select(on, select(too, x, 0), 0), (on, too) => on && too],
      [(x, on, too) => select(on, x, 0).add(select(too, 0, x)), (on, too) => on || !too],
      [(x, on) => select(on, x, 0).add(x), () => true],
      [(x, on, too) => select(vector(on, too), x, 0).sum(), (on, too) => on || too],
      [(x, on) => select(on, select(x.less(1), 0, 1), 0), (on) => on],
    ])("refuses only where %s needs the inverse", (result, refuses) =>
      expectOutputs(inputs, ({ a, on, too }) => ({ r: result(a.invert().trace(), on, too) }), flagged(refuses)),
    );

    it("does not refuse in the derivative of an inverse", () =>
      expectOutputs(
        inputs,
        ({ a, on, too }) => ({ r: jacobian((t) => select(on, a.multiply(t).invert().trace(), t), too) }),
        [
          [{ a: good, on: 1, too: 1 }, [-n / 4]],
          [{ a: singular, on: 0, too: 1 }, [1]],
          [{ a: singular, on: 1, too: 1 }, null],
        ],
      ));
  });
});
