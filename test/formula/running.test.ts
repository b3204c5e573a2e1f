import { execFileSync } from "node:child_process";
import { runInNewContext } from "node:vm";
import { describe, expect, it } from "vitest";
import { JavaScriptFormula } from "../../dist/compiler/fusion/javascript-source.js";
import { constant, diagonal, formula, general, positiveDefinite, sparse, symmetric } from "../../dist/formula/index.js";
import { graphOf } from "../../dist/language/formula.js";
import { seededRandom } from "../../src/benchmarks/random.js";
import { grid } from "./reference.js";
import { ARRAYS, modulesStarted, roads } from "./ways.js";

const write = (inputs, compute) => formula({ name: "test", inputs, compute });
const of = (...values) => Float64Array.from(values);
const zeros = (length) => new Float64Array(length);

describe.each(Object.entries(roads))("%s", (road, make) => {
  it.each([
    ["invert", 2, "f64"],
    ["invert", 4, "f32"],
    ["invert", 12, "f64"],
    ["invertSpd", 3, "f64"],
    ["invertSpd", 12, "f32"],
  ])("leaves a refused item's outputs alone, and no other's: %s of %i in %s", async (method, n, precision) => {
    const step = write({ a: general(n, n), b: general(1, 1) }, ({ a, b }) => ({ b: b.scale(2), a: a[method]() }));
    const { evaluate, evaluateBatch } = await make(step, precision);
    // Long enough for several chunks at any size.
    const count = n < 12 ? 4099 : 401;
    const bad = new Map([
      [0, 0],
      [5, Number.NaN],
      [6, 1 / 0],
      [count - 130, 0],
      [count - 1, Number.NaN],
    ]);
    const scaled = (factor) => grid(n, n, (i, j) => (i === j ? factor : 0)).flat();
    const items = Array.from({ length: count }, (_, at) => bad.get(at) ?? 2 ** (at % 7));
    const [a, b] = [items.flatMap(scaled), items.keys()].map((values) => ARRAYS[precision].from(values));

    const first = { a: a.slice(0, n * n), b: ARRAYS[precision].of(3) };
    expect(evaluate(first, first)).toBeNull();
    expect([...first.b, ...first.a]).toEqual([3, ...scaled(0)]);

    expect(evaluateBatch({ a, b }, { a, b })).toEqual([...bad.keys()]);
    expect([...b]).toEqual(items.map((_, at) => (bad.has(at) ? at : 2 * at)));
    expect(Array.from(a, (value) => value + 0)).toEqual(
      items.flatMap((factor, at) => scaled(bad.has(at) ? factor : 1 / factor)),
    );
  });

  it("refuses for a NaN that zeros would keep from the result, and for a singular constant", async () => {
    const _ = null;
    const hidden = await make(
      write(
        {
          a: sparse([
            [1, _],
            [0, 1],
          ]),
          b: sparse([[_], [0]]),
        },
        ({ a, b }) => ({ x: a.solve(b) }),
      ),
      "f64",
    );
    expect(hidden.evaluate({ x: zeros(2) }, { a: of(1, Number.NaN, 0, 1), b: of(3, 0) })).toBeNull();
    expect(hidden.evaluateBatch({ x: zeros(4) }, { a: of(1, 2, 0, 1, 1, Number.NaN, 0, 1), b: of(3, 0) })).toEqual([1]);
    const singular = await make(
      write({}, () => ({
        x: constant([
          [1, 2],
          [2, 4],
        ]).invert(),
      })),
      "f64",
    );
    expect(singular.evaluate({ x: zeros(4) }, {})).toBeNull();
    expect(singular.evaluateBatch({ x: zeros(8) }, {})).toEqual([0, 1]);
  });

  it("gives a singular matrix's determinant, and ignores an inverse that no output needs", async () => {
    const { evaluate, evaluateBatch } = await make(
      write({ a: general(2, 2) }, ({ a }) => ({ d: a.invert() && a.determinant() })),
      "f64",
    );
    expect([...evaluate({ d: of(7) }, { a: of(1, 2, 2, 4) }).d]).toEqual([0]);
    const d = of(7, 7);
    expect(evaluateBatch({ d }, { a: of(1, 2, 2, 4, 1, 2, 3, 4) })).toEqual([]);
    expect([...d]).toEqual([0, -2]);
  });

  it.each([3, 20])("swaps two %i-row inputs in place", async (n) => {
    const { evaluate, evaluateBatch } = await make(
      write({ a: general(n, n), b: general(n, n) }, ({ a, b }) => ({ a: b, b: a.transpose() })),
      "f64",
    );
    for (const call of [evaluate, evaluateBatch]) {
      const both = { a: of(...grid(n, n, (i, j) => i * n + j).flat()), b: zeros(n * n).fill(-1) };
      call(both, both);
      expect([[...both.a], [...both.b]]).toEqual([Array(n * n).fill(-1), grid(n, n, (i, j) => j * n + i).flat()]);
    }
  });

  it.each([5, 17])("gives an exactly symmetric result at %i rows", async (n) => {
    const step = write({ a: general(n, n), s: symmetric(n) }, ({ a, s }) => ({ p: a.similarity(s).add(s.invert()) }));
    const random = seededRandom(n, "symmetric");
    for (const call of Object.values(await make(step, "f64"))) {
      const p = zeros(n * n);
      call({ p }, { a: p.map(random), s: p.map(random) });
      expect(p.includes(0)).toBe(false);
      expect([...p]).toEqual(grid(n, n, (i, j) => p[j * n + i]).flat());
    }
  });

  it("takes WebAssembly for one call only where there is dense work to repay the copying", async () => {
    const started = [];
    for (const n of [4, 16]) {
      const { evaluate } = await make(
        write({ a: general(n, n) }, ({ a }) => ({ a: a.multiply(a) })),
        "f64",
      );
      const before = modulesStarted();
      evaluate({ a: zeros(n * n) }, { a: zeros(n * n) });
      started.push(modulesStarted() - before);
    }
    expect(started).toEqual([0, road.includes("without") ? 0 : 1]);
  });

  it("treats any name as text", async () => {
    const names = ['a"b', "class", "__proto__", "constructor", "out", "", "0", `*/\`\${x}\\\n\u2028</script>`];
    const named = (each) => Object.fromEntries(names.map((name, at) => [name, each(name, at)]));
    const step = formula({
      name: names[7],
      inputs: named(() => general(1, 1)),
      compute: (given) => named((name) => given[name].scale(2)),
    });
    for (const call of Object.values(await make(step, "f64"))) {
      const arrays = named((_, at) => of(at));
      call(arrays, arrays);
      expect(names.map((name) => arrays[name][0])).toEqual([0, 2, 4, 6, 8, 10, 12, 14]);
      const lacking = Object.fromEntries(Object.entries(arrays).filter(([name]) => name !== "__proto__"));
      expect(() => call(arrays, lacking)).toThrow(`${names[7]}: input "__proto__" must be a number or a Float64Array`);
    }
  });

  it("names a wrong array before it writes anything", async () => {
    const { evaluate, evaluateBatch } = await make(
      write({ a: general(2, 1), b: general(2, 1) }, ({ a, b }) => ({ c: a.add(b), d: a })),
      "f64",
    );
    const [a, c, d] = [of(1, 2), zeros(2), zeros(2)];
    for (const call of [evaluate, evaluateBatch]) {
      expect(() => call({ c, d }, { a })).toThrow('test: input "b" must be a Float64Array or an Array, but is missing');
      expect(() => call({ c, d })).toThrow('input "a" must be a Float64Array or an Array, but is missing');
      expect(() => call({ c }, { a, b: a })).toThrow('output "d" must be a Float64Array or an Array, but is missing');
      expect(() => call({ c, d }, { a, b: "12" })).toThrow(
        'input "b" must be a Float64Array or an Array, not a string',
      );
      expect(() => call({ c, d: new Float32Array(2) }, { a, b: a })).toThrow(/output "d" .* not a Float32Array/);
      expect(() => call({ c, d }, { a, b: zeros(3) })).toThrow('input "b" must have 2 entries (2×1), not 3');
      expect(() => call({ c, d: c }, { a, b: a })).toThrow('output "d" is the same array as output "c"');
    }
    expect(() => evaluateBatch({ c: zeros(5), d }, { a, b: a })).toThrow('"c" must have a multiple of 2 entries');
    expect(() => evaluateBatch({ c: zeros(6), d }, { a, b: a })).toThrow('"d" must have 6 entries (3 of 2×1), not 2');
    expect(() => evaluateBatch({ c: zeros(6), d: zeros(6) }, { a, b: zeros(4) })).toThrow(
      "or 2 if all share it, not 4",
    );
    expect([...c, ...d]).toEqual([0, 0, 0, 0]);

    evaluate({ c, d }, { a, b: runInNewContext("Float64Array.of(10, 20)") });
    expect([...c]).toEqual([11, 22]);
  });

  it.each(["f64", "f32"])("refuses outputs that overlap, and no others, in %s", async (precision) => {
    const sizes = [1, 5, 3];
    const step = write({ a: general(1, 1) }, ({ a }) =>
      Object.fromEntries(sizes.map((size, at) => [at, constant(grid(size, 1, () => at + 1)).multiply(a)])),
    );
    const [calls, random] = [Object.values(await make(step, precision)), seededRandom(1, "overlap")];
    const verdicts = new Set();
    for (let trial = 0; trial < 200; trial++) {
      const call = calls[trial % 2];
      const buffers = [0, 1].map(() => new ARRAYS[precision](12).map(random));
      const before = buffers.map((buffer) => buffer.slice());
      const places = sizes.map(() => [Math.floor(2 * random()), Math.floor(8 * random() ** 2)]);
      const out = { ...places.map(([buffer, start], at) => buffers[buffer].subarray(start, start + sizes[at])) };
      const cells = places.flatMap(([buffer, start], at) => grid(1, sizes[at], (_, j) => 12 * buffer + start + j)[0]);
      const overlaps = new Set(cells).size < cells.length;
      verdicts.add(overlaps);
      const action = () => call(out, { a: ARRAYS[precision].of(1) });
      if (overlaps) {
        expect(action).toThrow(/output "\d" overlaps output "\d"/);
        expect(buffers).toEqual(before);
      } else {
        action();
        expect(Object.values(out).flatMap((array) => [...array])).toEqual([1, 2, 2, 2, 2, 2, 3, 3, 3]);
      }
    }
    expect(verdicts.size).toBe(2);
  });

  it("goes on refusing one array for two outputs, however many others it has met", async () => {
    const { evaluate } = await make(
      write({ a: general(2, 1) }, ({ a }) => ({ a, twice: a.scale(2) })),
      "f64",
    );
    const a = Float64Array.of(3, 4);
    for (let call = 0; call < 2000; call++) evaluate({ a: a.slice(), twice: a.slice() }, { a });
    expect(() => evaluate({ a, twice: a }, { a })).toThrow(/"twice" is the same array as output "a"/);
    expect([...a]).toEqual([3, 4]);
  });
});

it("gives 200 batches a few memories between them, and each its own answers", () => {
  const script = `import { formula, general } from "matmark/formula";
    const [memories, { Instance }] = [new Set(), WebAssembly];
    WebAssembly.Instance = function (module, imports) { memories.add(imports.kernel.memory); return new Instance(module, imports); };
    const steps = Array.from({ length: 200 }, (_, at) => compileBatch(formula({ name: "n", inputs: { a: general(1 + (at >> 4), 1) }, compute: ({ a }) => ({ a: a.scale(at) }) })));
    const isRight = (step, at) => { const a = new Float64Array(9 * (1 + (at >> 4))).fill(2); step({ a }, { a }); return a.every((x) => x === 2 * at); };
    console.log(steps.every(isRight), memories.size > 0 && memories.size < 4);`;
  expect(node([], script)).toBe("true true\n");
});

it.each([
  [
    "zeros and ones",
    1,
    {
      f: sparse([
        [1, null],
        [0, 1],
      ]),
      x: general(2, 1),
    },
    ({ f, x }) => f.multiply(x),
  ],
  [
    "constants",
    1,
    { x: general(1, 1) },
    ({ x }) =>
      constant([[2]])
        .invert()
        .multiply(constant([[6]]))
        .multiply(x),
  ],
  ["a common term", 4, { a: general(2, 2) }, ({ a }) => a.scale(3).add(a.transpose().scale(3))],
  ["all but a diagonal", 9, { a: general(3, 3), b: general(3, 3) }, ({ a, b }) => a.multiply(b).trace()],
  ["a triangle", 27 + 18, { a: general(3, 3), s: positiveDefinite(3) }, ({ a, s }) => a.similarity(s)],
  ["a diagonal's zeros", 32, { d: diagonal(32), x: general(32, 1) }, ({ d, x }) => d.multiply(x)],
])("spends no multiplication on %s", (_name, count, inputs, result) => {
  const source = new JavaScriptFormula(
    graphOf(
      write(inputs, (given) => ({ result: result(given) })),
      "it",
    ),
    "f64",
  ).runSource();
  expect(source.split("*")).toHaveLength(count + 1);
});

const node = (flags, script) =>
  execFileSync(
    process.execPath,
    [
      ...flags,
      "--input-type=module",
      "-e",
      `import { compile, compileBatch } from "matmark/formula"; import kalman from "./examples/kalman-step.mjs"; ${script}`,
    ],
    { encoding: "utf8" },
  );

it("says what to do where eval is forbidden", () => {
  const script = "try { compile(kalman) } catch (error) { console.log(error.message) }";
  expect(node(["--disallow-code-generation-from-strings"], script)).toMatch(/needs eval.*matmark compile/);
});

it("needs under 16 MB beyond its arrays for a batch of a million", () => {
  const script = `const ones = (n, count) => new Float64Array(count * n * n).map((_, at) => (at % (n * n)) % (n + 1) === 0);
    const [step, F, R] = [compileBatch(kalman), ones(6, 1), ones(3, 1)];
    const [x, P, z] = [new Float64Array(6e6).fill(1), new Float64Array(36e6), new Float64Array(3e6).fill(1)];
    for (let at = 0; at < P.length; at += 36) P.set(F, at);
    const before = process.memoryUsage().rss;
    console.log(step({ x, P }, { x, P, z, F, Q: F, R }).length, process.memoryUsage().rss - before < 16e6, P.at(-1).toFixed(3));`;
  expect(node([], script)).toBe("0 true 2.000\n");
});
