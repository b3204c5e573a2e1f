import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Heap } from "../../dist/kernel/heap.js";
import { loadBatch, loadResident, plain } from "../../dist/kernel/index.js";

const [resident, batch] = [await loadResident(), await loadBatch()];
const counting = (length, from = 1) => Array.from({ length }, (_, at) => from + at);

describe("memory", () => {
  it("keeps a matrix, and a function made earlier, valid when it grows", () => {
    const a = resident.matrix(2, 2, "f64", [1, 2, 3, 4]);
    const [square, invert] = [resident.multiply(2, 2, 2, "f64"), resident.invert(2, "f64")];
    const large = batch.matrix(8, 8, "f64", 50_000);
    expect([...resident.read(square(a, a, a))]).toEqual([7, 10, 15, 22]);
    resident.write(a, [1, 2, 2, 4]);
    expect(invert(a, a)).toBeNull();
    batch.free(large);
  });

  it("never hands out a byte twice, and has all of it back once everything is freed", () => {
    const property = fc.property(fc.array(fc.tuple(fc.nat(3000), fc.option(fc.nat()))), (moves) => {
      const heap = new Heap();
      const start = heap.allocate(16);
      const live = [[start, 16]];
      for (const [bytes, victim] of moves) {
        const address = heap.allocate(bytes);
        expect(live.some(([other, size]) => other < address + bytes && address < other + size)).toBe(false);
        live.push([address, bytes]);
        if (victim !== null) heap.release(...live.splice(victim % live.length, 1)[0]);
      }
      for (const block of live) heap.release(...block);
      expect(heap.allocate(1_000_000)).toBe(start);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it.each([4, 9])("may be given to plain as three views of one %d-row matrix", (n) => {
    const a = resident.matrix(n, n, "f64", Array(n * n).fill(1));
    plain.multiply(n, n, n, "f64")(resident.view(a), resident.view(a), resident.view(a));
    expect([...resident.read(a)]).toEqual(Array(n * n).fill(n));
  });

  it("gives zeros where a freed matrix was", () => {
    resident.free(resident.matrix(3, 3, "f32", counting(9)));
    expect([...resident.read(resident.matrix(3, 3, "f32"))]).toEqual(Array(9).fill(0));
  });
});

describe.each([
  ["a shared memory", ""],
  [
    "an engine that refuses one, and a large one too",
    `WebAssembly.Memory = new Proxy(WebAssembly.Memory, { construct(Memory, [limits]) {
      if (limits.shared || limits.initial > 2000) throw new RangeError("refused");
      return new Memory(limits);
    } });`,
  ],
  [
    "an engine that gives an ordinary one instead",
    `WebAssembly.Memory = new Proxy(WebAssembly.Memory, { construct: (Memory, [limits]) => new Memory({ ...limits, shared: false }) });`,
  ],
])("with %s", (_name, setUp) => {
  it("a view is the matrix's own memory, before and after growth, and no buffer is ever detached", () => {
    const script = `${setUp} const { loadBatch, loadResident } = await import("matmark/kernel");
      const [resident, batch] = [await loadResident(), await loadBatch()];
      const a = resident.matrix(2, 2, "f32");
      const view = resident.view(a);
      view.set([1, 2, 3, 4]);
      batch.matrix(8, 8, "f64", 50000);
      const zeros = batch.matrix(8, 8, "f64", 50);
      const late = resident.matrix(2, 2, "f32");
      resident.view(late).set([0, 1, 1, 0]);
      resident.multiply(2, 2, 2, "f32")(a, a, late);
      console.log(view.join(), batch.refused(batch.invert(8, "f64")(zeros, zeros)).length);`;
    // V8 announces the first detached buffer, after which it checks for one in all typed-array code.
    const flags = ["--trace-protector-invalidation", "--input-type=module", "-e", script];
    const output = execFileSync(process.execPath, flags, {
      encoding: "utf8",
      env: { ...process.env, NO_COLOR: "1", FORCE_COLOR: "0" },
    });
    expect(output).toContain("2,1,4,3 50");
    expect(output).not.toContain("ArrayBufferDetaching");
  });
});

describe.each(["f64", "f32"])("a %s batch", (precision) => {
  it.each([0, 1, 2, 3, 4, 5, 9])("of length %d is read, written and computed whole", (length) => {
    const a = batch.matrix(2, 2, precision, length, counting(4 * length));
    expect([...batch.read(batch.scale(2, 2, precision)(a, a, 2))]).toEqual(
      counting(4 * length).map((value) => 2 * value),
    );
  });

  it("takes and gives single matrices", () => {
    const a = batch.matrix(1, 2, precision, 5);
    batch.write(a, [1, 2, 3, 4], 3);
    expect([...batch.read(a)]).toEqual([0, 0, 0, 0, 0, 0, 1, 2, 3, 4]);
    expect([...batch.read(a, plain.matrix(1, 2, precision), 4)]).toEqual([3, 4]);
    expect(() => batch.write(a, [1, 2, 3, 4], 4)).toThrow(/do not fit a batch of 5/);
  });

  it.each([4, 6])("says which %d×%d matrices it refused, and gives the others the same bits as without them", (n) => {
    const good = (seed) => counting(n * n).map((at) => Math.sin(seed * at) + (at % (n + 1) === 1 ? 3 : 0));
    const shifted = counting(n * n, 0).map((at) => (at % (n + 1) === 0 ? 1 : at === n - 1 ? 640 : 0));
    const inverses = (matrices) => {
      const a = batch.matrix(n, n, precision, matrices.length, matrices.flat());
      batch.invert(n, precision)(a, a);
      return {
        refused: batch.refused(a),
        values: matrices.map((_, at) => batch.read(a, plain.matrix(n, n, precision), at)),
      };
    };
    const clean = inverses([1, 2, 3, 4, 5, 6, 7].map(good));
    const mixed = inverses([
      good(1),
      Array(n * n).fill(0),
      good(3),
      shifted,
      good(5),
      good(6),
      good(7).with(2, Number.NaN),
    ]);
    expect([clean.refused, mixed.refused]).toEqual([[], [1, 6]]);
    for (const at of [0, 2, 4, 5]) expect(mixed.values[at]).toEqual(clean.values[at]);
    expect(mixed.values[3][n - 1]).toBe(-640);
  });
});

it.each([4, 5])("lets `plain` write to another view of an input, in loops too, with %i columns", (cols) => {
  const [transpose, multiply] = [plain.transpose(9, cols, "f64"), plain.multiply(9, cols, cols, "f64")];
  const b = Float64Array.from(counting(cols * cols));
  for (const call of [transpose, multiply]) {
    const a = Float64Array.from(counting(9 * cols, 0));
    const apart = call(a.slice(), a, b);
    expect(call(a.subarray(), a, b)).toEqual(apart);
  }
});

describe("misuse throws, and says what is wrong", () => {
  const [a, freed] = [resident.matrix(4, 4, "f64"), resident.matrix(4, 4, "f64")];
  resident.free(freed);
  const multiply = resident.multiply(4, 4, 4, "f64");
  it.each([
    [() => multiply(a, a, resident.matrix(6, 6, "f64")), /b must be a resident 4×4 f64 matrix, not a resident 6×6 f64/],
    [() => multiply(a, resident.matrix(4, 4, "f32"), a), /a must be .* not a resident 4×4 f32/],
    [() => multiply(a, a, new Float64Array(16)), /not Float64Array/],
    [() => multiply(freed, a, a), /not a freed matrix/],
    [() => resident.free(freed), /not a freed matrix/],
    [() => resident.write(a, [1, 2]), /must have 16 entries, not 2/],
    [
      () => batch.add(2, 2, "f64")(...[3, 3, 4].map((length) => batch.matrix(2, 2, "f64", length))),
      /one length, not 3, 3, 4/,
    ],
    [() => batch.matrix(8, 8, "f64", 1e9), /no room/],
    [() => plain.invert(4, "f64")(new Float64Array(16), new Float64Array(9)), /argument 2 must have 16 entries, not 9/],
    [
      () => plain.add(3, 7, "f64")(new Float64Array(21), new Float64Array(21), new Float64Array(20)),
      /argument 3 must have 21/,
    ],
    [() => resident.view(freed), /not a freed matrix/],
    ...[plain, resident, batch].flatMap((way) =>
      [4, 9].flatMap((n) => {
        const m = way === batch ? way.matrix(n, n, "f64", 3) : way.matrix(n, n, "f64");
        return [
          [() => way.scale(n, n, "f64")(m, m), /scale\dx\d: factor must be a number, not undefined/],
          [() => way.addScaled(n, n, "f64")(m, m, m, "2"), /factor must be a number, not string/],
        ];
      }),
    ),
    ...[2, 9].flatMap((n) => {
      const [out, nested] = [counting(n), counting(n).map((entry) => [entry])];
      return [
        [() => plain.add(n, 1, "f64")(out, out, nested), /add\dx1: a matrix must be a flat array of numbers/],
        [() => plain.addScaled(n, 1, "f64")(out, out, nested, 2), /flat array/],
        [() => plain.transpose(n, 1, "f64")(out, nested), /flat array/],
      ];
    }),
    [() => plain.trace(1, "f64")([[1]]), /flat array/],
    [() => plain.multiply(4, 0, 4, "f64"), /whole numbers from 1 to 32/],
    [() => plain.invert(4, "double"), /"f64" or "f32"/],
  ])("%#", (action, message) => expect(action).toThrow(message));
});
