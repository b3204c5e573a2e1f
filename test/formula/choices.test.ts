import { describe, expect, it } from "vitest";
import { formula, general, jacobian, math, scalar, select, vector } from "../../dist/formula/index.js";
import { seededRandom } from "../../src/benchmarks/random.js";
import { grid } from "./reference.js";
import { roads, runners } from "./ways.js";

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

/** A web of choices on a few tests. It takes the same steps on stand-ins and on numbers. */
function web(seed, length, given, { apply, invert }) {
  const random = seededRandom(seed, "web");
  const pool = [...given];
  const any = () => pool.at(-1 - Math.floor(random() ** 3 * pool.length));
  const tests = [[any(), any()]];
  while (pool.length < length) {
    const [kind, [x, y], [a, b]] = [
      random(),
      tests.at(-1 - Math.floor(random() * Math.min(3, tests.length))),
      [any(), any()],
    ];
    if (kind < 0.05) tests.push([a, b]);
    else if (kind < 0.06) pool.push(invert(apply("2 + abs(a)", { a })));
    else pool.push(apply(kind < 0.5 ? "x < y ? a : b" : "(a - b + x) / (1 + abs(y))", { x, y, a, b }));
  }
  return given.map(any);
}

it.each([40, 80, 150, 300, 600, 3000])(
  "gives JavaScript's own numbers for a web of %i choices, in place",
  async (length) => {
    const [seed, random] = [length, seededRandom(length, "points")];
    const compute = ({ v }) => ({
      v: vector(...web(seed, length, v.entries(), { apply: math, invert: (x) => x.invert() })),
    });
    const { evaluate, evaluateBatch } = roads.compiled(
      formula({ name: "web", inputs: { v: general(12, 1) }, compute }),
      "f64",
    );
    const apply = (text, { x, y, a, b }) =>
      text.startsWith("2") ? 2 + Math.abs(a) : text.startsWith("x") ? (x < y ? a : b) : (a - b + x) / (1 + Math.abs(y));
    const points = grid(20, 12, () => 2 * random() - 1);
    const expected = points.map((point) => web(seed, length, point, { apply, invert: (x) => 1 / x }));
    const [each, all] = [
      points.map((point) => ({ v: Float64Array.from(point) })),
      { v: Float64Array.from(points.flat()) },
    ];
    expect(each.map((one) => [...evaluate(one, one).v])).toEqual(expected);
    evaluateBatch(all, all);
    expect([...all.v]).toEqual(expected.flat());
  },
);
