// Batches on data where it lies: strides, counts, ordinary arrays and the batch's own.
import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { compile, compileBatch, formula, general, scalar, symmetric } from "../../dist/formula/index.js";
import { loadResident } from "../../dist/kernel/index.js";
import { seededRandom } from "../../src/benchmarks/random.js";
import { ARRAYS, roads } from "./ways.js";

const write = (inputs, compute) => formula({ name: "test", inputs, compute });
const range = (length) => Array.from({ length }, (_, at) => at);

/** Whole numbers stay exact in each, and s = 0 is refused. The first is less work than copying, and the last is copied by `set`. */
const STEPS = [1, 5, 11].map((n) =>
  write({ a: general(n, n), b: symmetric(n), v: general(n, 1), s: scalar() }, ({ a, b, v, s }) => ({
    a: a.multiply(b).multiply(a).multiply(b),
    v: a.multiply(v).multiply(s.invert()),
    s: s.add(1),
  })),
);
const RUNS = 40 * Number(process.env.PROPERTY_RUNS ?? 1);

/** Lays each operand out at random, alone or as a field of a buffer that it shares. */
function layOut(random, sizes, count, makers) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const groups = [];
  for (const key of Object.keys(sizes))
    (groups.length > 0 && random() < 0.5 ? pick(groups) : groups[groups.push([]) - 1]).push(key);
  const fields = {};
  for (const keys of groups) {
    const gap = () => pick([0, 0, 1, 3]);
    let stride = 0;
    const offsets = keys.map((key) => {
      stride += gap() + sizes[key];
      return stride - sizes[key];
    });
    const array = pick(makers)(count * stride);
    for (let at = 0; at < array.length; at++) array[at] = pick([1, 2, -1, -2, 1, 2, 0]);
    for (const [at, key] of keys.entries()) fields[key] = { array, offset: offsets[at], stride };
  }
  return fields;
}

describe.each(Object.keys(roads).flatMap((road) => ["f64", "f32"].map((precision) => [road, precision])))(
  "%s in %s",
  (road, precision) => {
    it.each(STEPS.map((step) => [step.inputs.a.rows, step]))(
      "agrees with one call at %i rows for any layout, and touches nothing else",
      async (n, step) => {
        const { evaluate, evaluateBatch } = await roads[road](step, precision);
        const random = seededRandom(n, `${road} ${precision}`);
        const makers = [
          (length) => new ARRAYS[precision](length),
          (length) => new ARRAYS[precision](length + 3).subarray(3),
          (length) => Array(length).fill(0.5),
          (length) => evaluateBatch.array(length),
          (length) => evaluateBatch.array(length + 1).subarray(1),
        ];
        const sizes = { a: n * n, b: n * n, v: n, s: 1, "out a": n * n, "out v": n, "out s": 1 };
        for (let run = 0; run < RUNS; run++) {
          // The first is several chunks long.
          const count = run === 0 ? Math.ceil(5000 / n ** 1.2) : Math.floor(40 * random() ** 2);
          const spare = Math.floor(3 * random());
          const fields = layOut(random, sizes, count + spare, run % 3 === 0 ? makers.slice(3) : makers);
          const out = Object.fromEntries(
            ["a", "v", "s"].map((name) => [name, fields[random() < 0.4 ? name : `out ${name}`]]),
          );
          if (random() < 0.5) fields.b = { array: makers[run % 5](n * n).fill(1), offset: 0, stride: 0 };

          const expected = new Map([...Object.values(fields)].map(({ array }) => [array, [...array]]));
          const refused = range(count).filter((item) => {
            const own = Object.fromEntries(
              ["a", "b", "v", "s"].map((name) => {
                const { array, offset, stride } = fields[name];
                return [
                  name,
                  ARRAYS[precision].from(array.slice(offset + item * stride, offset + item * stride + sizes[name])),
                ];
              }),
            );
            if (evaluate(own, own) === null) return true;
            for (const [name, { array, offset, stride }] of Object.entries(out))
              expected.get(array).splice(offset + item * stride, sizes[name], ...own[name]);
            return false;
          });

          const given = (all) =>
            Object.fromEntries(
              Object.entries(all).map(([name, own]) => [name, own.stride > sizes[name] ? own : own.array]),
            );
          expect(evaluateBatch(given(out), given(fields), spare > 0 ? count : undefined), `run ${run}`).toEqual(
            refused,
          );
          for (const [array, values] of expected)
            expect(
              values.findIndex((value, at) => value !== array[at]),
              `run ${run}`,
            ).toBe(-1);
        }
      },
    );
  },
);

const SUM = write({ a: general(2, 1), b: general(3, 1) }, ({ a, b }) => ({ c: a.scale(2), d: b.scale(2) }));

it("refuses exactly those layouts in which an output meets another operand, before it writes", () => {
  const [stepAll, random] = [compileBatch(SUM), seededRandom(1, "overlaps")];
  const upTo = (most) => Math.floor(random() * most);
  const verdicts = { true: 0, false: 0 };
  for (let run = 0; run < 3000; run++) {
    const [count, usual] = [1 + upTo(4), 3 + upTo(9)];
    const arrays = [new Float64Array(80), stepAll.array(80), Array(80)].map((array) => array.fill(1));
    const [c, d, a, b] = [2, 3, 2, 3].map((size) => {
      const [array, offset, stride] = [arrays[upTo(3)], upTo(upTo(25)), random() < 0.7 ? usual : 3 + upTo(9)];
      const cells = range(count * size).map(
        (at) => 100 * arrays.indexOf(array) + offset + Math.floor(at / size) * stride + (at % size),
      );
      const asView = !Array.isArray(array) && random() < 0.5;
      return { array: asView ? array.subarray(offset) : array, offset: asView ? 0 : offset, stride, cells };
    });
    const meet = (x, y) => x.cells.some((cell) => y.cells.includes(cell));
    const isBad =
      meet(c, d) || [c, d].some((x) => [a, b].some((y) => meet(x, y) && String(x.cells) !== String(y.cells)));
    verdicts[isBad]++;
    const action = () => stepAll({ c, d }, { a, b }, count);
    if (isBad) expect(action).toThrow(/"[a-d]" (overlaps|is the same array as) output "[cd]"/);
    else action();
    expect(arrays.flatMap((array) => [...array]).filter((x) => x !== 1).length).toBe(isBad ? 0 : 5 * count);
  }
  expect(Math.min(...Object.values(verdicts))).toBeGreaterThan(500);
});

const array = new Float64Array(20);
it.each([
  [{ c: { array, offset: -1 } }, 2, /output "c" needs a whole offset from 0 to 20, in entries, not -1/],
  [{ a: { array, offset: 0.5 } }, 2, /input "a" needs a whole offset/],
  [{ a: { array, offset: 21 } }, 0, /input "a" needs a whole offset/],
  [{ b: { array, stride: 2 } }, 2, /input "b" needs a whole stride of 3 or more, in entries, not 2/],
  [{ c: { array, stride: "4" } }, 2, /output "c" needs a whole stride of 2 or more, in entries, not a string/],
  [
    { c: { array, offset: 1, stride: 9 } },
    3,
    /output "c" must have room for 3 of 2×1 at its offset and stride, which count entries, not 2/,
  ],
  [{ a: { array, offset: 2, stride: 32 } }, 3, /input "a" must have room for 3 of 2×1 .* which count entries, not 1/],
  [{ c: { array, offset: 2, stride: 32 } }, undefined, /output "c" has a stride of 32 entries, but only 20 in all/],
  [{ a: { array, ofset: 2, stride: 4 } }, 3, /input "a" has "ofset", which is not array, offset or stride/],
  [{ c: { array, stride: 4 } }, undefined, /output "d" must have 15 entries \(5 of 3×1\), not 9/],
  [{ a: array }, undefined, /input "a" must have 6 entries .* not 20; to do only some items, give a count/],
  [{ a: { array: new Float32Array(6) } }, 2, /input "a" must be a Float64Array or an Array, not a Float32Array/],
  [
    {
      a: [
        [1, 2],
        [3, 4],
      ],
    },
    2,
    /input "a" must be a flat array of numbers, but holds an Array/,
  ],
  [{}, 4, /output "c" must have 8 entries \(4 of 2×1\), not 6/],
  ...[-1, 1.5, Number.NaN, "2", null].map((count) => [{}, count, /count must be a whole number of items/]),
])("names what is wrong with %j and a count of %s", (changed, count, message) => {
  const all = { a: Array(6).fill(1), b: Array(9).fill(1), c: Array(6).fill(0), d: Array(9).fill(0), ...changed };
  expect(() => compileBatch(SUM)(all, all, count)).toThrow(message);
  expect([...all.d, ...array]).not.toContain(2);
});

describe("one call", () => {
  it.each([2, 16])("takes ordinary arrays at %i rows, mixed with typed ones", (n) => {
    const step = compile(
      write({ a: general(n, n), b: general(n, n) }, ({ a, b }) => ({ c: a.multiply(b), a: a.add(b) })),
    );
    const [a, b] = [Array(n * n).fill(2), new Float64Array(n * n).fill(0.25)];
    expect(step({ c: Array(n * n), a }, { a, b })).toEqual({ c: Array(n * n).fill(n / 2), a: Array(n * n).fill(2.25) });
  });

  it.each([
    [{ a: [[1], [2]] }, /input "a" must be a flat array of numbers, but holds an Array/],
    [{ a: ["1", "2"] }, /holds a string/],
    [{ c: [] }, /output "c" must have 2 entries/],
    [{ a: { array, offset: 2 } }, /only a batch takes \{ array, offset, stride \}/],
    [
      { a: array.subarray(0, 2), c: array.subarray(1, 3) },
      /input "a" overlaps output "c"; they must be apart, or exactly/,
    ],
  ])("refuses %j", (changed, message) => {
    const all = { a: [1, 2], b: [1, 2, 3], c: [0, 0], d: [0, 0, 0], ...changed };
    expect(() => compile(SUM)(all, all)).toThrow(message);
  });
});

it.each(Object.keys(roads))(
  "throws for an output that was detached or cut after it had been checked, when %s",
  async (road) => {
    const { evaluate, evaluateBatch } = await roads[road](
      write({ a: general(2, 1) }, ({ a }) => ({ b: a.scale(2) })),
      "f64",
    );
    const [typed, ordinary, a] = [new Float64Array(2), [0, 0], [1, 2]];
    expect([...evaluate({ b: typed }, { a }).b]).toEqual([2, 4]);
    structuredClone(typed, { transfer: [typed.buffer] });
    for (const call of [evaluate, evaluateBatch])
      expect(() => call({ b: typed }, { a })).toThrow('output "b" is detached');
    evaluate({ b: ordinary }, { a }).b.pop();
    expect(() => evaluate({ b: ordinary }, { a })).toThrow('output "b" must have 2 entries');
    expect(evaluateBatch({ b: new Float64Array(0) }, { a })).toEqual([]);
  },
);

describe("a batch's own array", () => {
  const TWICE = write({ a: general(1, 1) }, ({ a }) => ({ a: a.scale(2) }));
  const twice = compileBatch(TWICE);

  it("is zeroed, outlasts growth, and is worked on in place by other formulas, shipped ones too", async () => {
    const a = twice.array(1000);
    expect([a.constructor, new Set(a)]).toEqual([Float64Array, new Set([0])]);
    a.fill(1);
    const large = twice.array(2e6);
    const resident = await loadResident();
    const view = resident.view(resident.matrix(32, 32, "f64")).fill(1);
    for (const stepAll of [twice, (await roads.shipped(TWICE, "f64")).evaluateBatch]) {
      // Copying would go through these.
      for (const own of [a, view]) stepAll({ a: Object.assign(own, { set: null, subarray: null }) }, { a: own });
    }
    expect(new Set([...a, ...view])).toEqual(new Set([4]));
    twice.free(a, large);
  });

  it("once freed is refused, as are its views, and a write through it reaches no other", () => {
    const a = twice.array(8);
    const view = a.subarray(2, 6);
    expect(() => twice.free(view)).toThrow(
      /free takes the very array that array\(\) gave, not a Float64Array from elsewhere/,
    );
    twice.free(a);
    const next = twice.array(8);
    // SpiderMonkey gives no way to tell one array's views from another's.
    for (const stale of "InternalError" in globalThis ? [a] : [a, view])
      expect(() => twice({ a: stale }, { a: 1 })).toThrow('output "a" has been freed');
    expect(() => twice.free(next, a)).toThrow(/freed already/);
    expect(() => twice.free(new Float64Array(8))).toThrow(/from elsewhere/);
    a.fill(7);
    twice({ a: next }, { a: next });
    expect([...next]).toEqual(Array(8).fill(0));
  });

  it("leaves its place to later ones in the end", () => {
    const places = range(60).map(() => {
      const a = twice.array(1e6);
      twice.free(a);
      return a.byteOffset;
    });
    expect(Math.max(...places)).toBeLessThan(150e6);
  });

  it("keeps no record of each small one that rests", () => {
    const { resting } = globalThis[Symbol.for("matmark.arrays.1")];
    const before = resting.length;
    for (let turn = 0; turn < 10_000; turn++) twice.free(twice.array(turn % 7));
    expect(resting.length - before).toBeLessThan(10);
  });

  it.each([-1, 1.5, undefined])("cannot have %s entries", (length) =>
    expect(() => twice.array(length)).toThrow(/array takes a whole number/),
  );

  it.each([
    ["no WebAssembly", "delete globalThis.WebAssembly;"],
    [
      "no shared memory",
      "const { Memory } = WebAssembly; WebAssembly.Memory = function (limits) { return new Memory({ ...limits, shared: false }); };",
    ],
  ])("works with %s", (_name, setUp) => {
    const script = `${setUp} const { compileBatch, formula, general } = await import("matmark/formula");
      const twice = compileBatch(formula({ name: "n", inputs: { a: general(1, 1) }, compute: ({ a }) => ({ a: a.scale(2) }) }));
      const a = twice.array(4).fill(1);
      twice.array(1e6);
      twice({ a: { array: a, stride: 2 } }, { a: { array: a, stride: 2 } });
      console.log(a.join(), a.buffer.constructor.name);
      twice.free(a);
      try { twice({ a }, { a }); } catch (error) { console.log(error.message); }`;
    expect(execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" })).toBe(
      '2,1,2,1 ArrayBuffer\nn: output "a" has been freed\n',
    );
  });
});
