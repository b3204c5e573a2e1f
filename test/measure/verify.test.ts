import { describe, expect, it } from "vitest";
import naive from "../../src/backends/naive.js";
import { gemm } from "../../src/benchmarks/core/gemm.js";
import { inversion } from "../../src/benchmarks/core/inversion.js";
import { transport } from "../../src/benchmarks/tracking/transport.js";
import { trialFor } from "../../src/benchmarks/trial.js";
import { createSession } from "../../src/measure/worker/session.js";
import { samplesOf } from "../support/pools.js";

const trial = trialFor({ operation: gemm, shape: "4x4", precision: "f64" }, 1);
const PACE = { roundMs: 1, windowMs: 1 };
const right = naive.multiply(4, 4, 4, "f64");
const transposed = (m) => m.map((_, at) => m[4 * (at % 4) + (at >> 2)]);

/** A whole case, on a clock that each call to the backend moves by `costNs(calls so far)`. */
async function measure(overrides, { costNs = () => 100, on = trial } = {}) {
  let [ms, calls] = [0, 0];
  const backend = { ...naive, ...overrides };
  const clocked =
    (factory) =>
    (...sizes) => {
      const call = factory(...sizes);
      if (typeof call !== "function") return call;
      return (out, a, b) => {
        ms += costNs(++calls) / 1e6;
        return call(out, a, b, calls);
      };
    };
  const session = createSession(
    { ...backend, multiply: backend.multiply && clocked(backend.multiply) },
    () => (ms += 1e-9),
  );
  const warm = () => session.warm(0, PACE);
  const steps = [() => session.open(on, 0), warm, warm, () => session.round(0, PACE), () => session.finish(on, 0)];
  const outcome = { status: "ok" };
  for (const step of steps) if (outcome.status === "ok") Object.assign(outcome, await step());
  return outcome;
}

const product = (call) => ({ multiply: () => call });

describe("a library that works a product out only when it is read", () => {
  /** A call costs 14 ns and a read `readNs`. The work costs 600 ns, wherever `isLazy` puts it. */
  async function outcomeOf({ isLazy, readNs, isQueued }) {
    let ms = 0;
    const pending = new Map();
    const work = (out) => {
      ms += 600e-6;
      pending.get(out)();
      pending.delete(out);
    };
    const backend = {
      ...naive,
      multiply: () => (out, a, b) => {
        ms += 14e-6;
        pending.set(out, () => right(out, a, b));
        if (!isLazy) work(out);
        return out;
      },
      values(matrix) {
        ms += readNs / 1e6;
        for (const out of pending.keys()) if (isQueued || out === matrix) work(out);
        return matrix;
      },
    };
    const session = createSession(backend, () => ms);
    await session.open(trial, 0);
    await session.warm(0, { windowMs: 0.1 });
    return await session.finish(trial, 0, false);
  }

  it.each([{ readNs: 5 }, { readNs: 1000 }, { readNs: 5, isQueued: true }])("gets no time: %j", async (kind) => {
    expect(await outcomeOf({ ...kind, isLazy: true })).toEqual({
      status: "unsupported",
      reason: expect.stringMatching(/lazy/),
    });
  });

  it("is not confused with one that is slow to read", async () =>
    expect((await outcomeOf({ readNs: 1e5 })).status).toBe("ok"));
});

describe("timing", () => {
  it("gives the cost of one call", async () => expect((await measure({})).ns).toBeCloseTo(100, 2));

  it("warms up for as long as the time keeps falling", async () => {
    expect((await measure({}, { costNs: (calls) => Math.max(100, 2000 * 0.9996 ** calls) })).ns).toBeCloseTo(100, 2);
  });

  it("warms a process's only case past a plateau that looks stable", async () => {
    expect((await measure({}, { costNs: (calls) => (calls < 100_000 ? 130 : 100) })).ns).toBeCloseTo(100, 2);
  });

  it("gives a batch's time per matrix, whatever its length", async () => {
    const each = (out, a, b) => {
      for (let at = 0; at < 80; at += 16) right(...[out, a, b].map((m) => m.subarray(at, at + 16)));
      return out;
    };
    expect(await measure({ batch: 5, ...product(each) }, { costNs: () => 500 })).toMatchObject({
      status: "ok",
      ns: expect.closeTo(100, 2),
    });
  });
});

describe("verification", () => {
  const lastInput = samplesOf(trial)[63].inputs[0][0];
  it.each([
    [
      "on one input alone",
      product((out, a, b) => (a[0] === lastInput ? out.fill(0.5) : right(out, a, b))),
      /^input 64: relative error/,
    ],
    ["by NaN in one entry", product((out, a, b) => right(out, a, b).fill(Number.NaN, 15)), /NaN/],
    ["by f32 accuracy", product((out, a, b) => right(out, a, b).map(Math.fround)), /f32 accuracy/],
    ["by storing f32", { matrix: (values) => Float32Array.from(values) }, /rounds f64 values to f32/],
    [
      "once hot",
      product((out, a, b, calls) => right(out, a, b).map((value) => (calls > 1000 ? -value : value))),
      /^once hot/,
    ],
    [
      "by skipping the work once hot",
      product((out, a, b, calls) => (calls > 1024 ? out : right(out, a, b))),
      /^once hot/,
    ],
    [
      "by editing an input",
      product((out, a, b) => [right(out, a, b), b.fill(0, 15)][0]),
      /changed its input \(operand 2\)/,
    ],
    ["by leaving out alone", product((out) => out), /without being written/],
    ["by returning nothing", product((out, a, b) => void right(out, a, b)), /returned nothing/],
    ["by refusing", product(() => null), /returned null/],
    [
      "by transposing the result",
      product((out, a, b) => transposed(right(out, a, b))),
      /transpose of the right one; values are row-major/,
    ],
    ["by being column-major", product((out, a, b) => right(out, b, a)), /B·A.*row-major/],
    [
      "by reading back column-major",
      { values: transposed },
      /transpose of what matrix\(\) was given; values are row-major/,
    ],
    ["by giving too few values", { values: (m) => m.slice(1) }, /16 numbers/],
  ])("finds a backend wrong %s", async (_name, overrides, reason) => {
    expect(await measure(overrides)).toMatchObject({ status: "wrong", reason: expect.stringMatching(reason) });
  });

  it("tells unsupported from failed", async () => {
    expect(await measure({ multiply: undefined })).toEqual({ status: "unsupported", reason: "has no multiply" });
    expect(await measure(product(undefined))).toEqual({ status: "unsupported", reason: "has no multiply(4, 4, 4)" });
    expect(await measure(product(42))).toMatchObject({
      status: "failed",
      reason: expect.stringContaining("is a factory"),
    });
    expect(await measure(product(() => JSON.parse("{")))).toMatchObject({
      status: "failed",
      reason: expect.stringContaining("threw SyntaxError"),
    });
  });
});

it("frees every matrix exactly once, the temporaries of a compound workload too", async () => {
  const live = new Set();
  const track = (matrix) => live.add(matrix) && matrix;
  const allocating =
    (factory) =>
    (...sizes) => {
      const call = factory(...sizes);
      return (out, a, b) => track(call(out.slice(), a, b));
    };
  const overrides = {
    matrix: (values) => track(Float64Array.from(values)),
    multiply: allocating(naive.multiply),
    similarity: allocating(naive.similarity),
    free(matrix) {
      if (!live.delete(matrix)) throw new Error("freed twice");
      matrix.fill(Number.NaN);
    },
  };
  const on = trialFor({ operation: transport, shape: "6x6", precision: "f64" }, 1);
  expect(await measure(overrides, { on, costNs: () => 5000 })).toMatchObject({ status: "ok" });
  expect(live.size).toBe(0);
});

describe("several cases in one worker", () => {
  const larger = trialFor({ operation: gemm, shape: "6x6", precision: "f64" }, 1);
  async function prepared(multiply, now) {
    const session = createSession({ ...naive, multiply }, now);
    for (const [id, on] of [trial, larger].entries()) await session.open(on, id);
    for (const id of [0, 1, 0, 1]) await session.warm(id, PACE);
    return session;
  }

  it("warms a case up again if a later one has undone its optimising", async () => {
    let [ms, cold, calls] = [0, 0, 0];
    const multiply = (n) => {
      const call = naive.multiply(n, n, n);
      return (out, a, b) => {
        if (n === 6 && ++calls === 1000) cold = 3000;
        ms += n === 4 && cold-- > 0 ? 0.005 : 0.001;
        return call(out, a, b);
      };
    };
    const session = await prepared(multiply, () => ms);
    expect((await session.round(0, PACE)).ns).toBeCloseTo(1000, 2);
  });

  it("accepts a library that gives all its results in one place", async () => {
    let ms = 0;
    const place = new Float64Array(36);
    const multiply = (n) => {
      const [call, own] = [naive.multiply(n, n, n), place.subarray(0, n * n)];
      return (_out, a, b) => call(own, a, b);
    };
    const session = await prepared(multiply, () => (ms += 0.1));
    for (const id of [0, 1]) await session.round(id, PACE);
    for (const [id, on] of [trial, larger].entries()) expect((await session.finish(on, id)).status).toBe("ok");
  });
});

describe("a pool too large to learn", () => {
  const on = trialFor({ operation: inversion, shape: "4x4", precision: "f64" }, 1);
  const invert = naive.invert(4, "f64");

  it("is checked to its last input", async () => {
    const last = samplesOf(on)[4095].inputs[0][5];
    const spoiling = (out, a) => invert(out, a).map((value) => (a[5] === last ? value * (1 + 1e-9) : value));
    expect(await measure({ invert: () => spoiling }, { on })).toMatchObject({
      status: "wrong",
      reason: expect.stringMatching(/^input 4096: relative error 1.0e-9/),
    });
  });

  it("is timed in turn over many rounds, by a library too slow to cover it in one", async () => {
    let [ms, seen] = [0, []];
    const slow = (out, a) => {
      ms += 0.01;
      seen.push(a[5]);
      return invert(out, a);
    };
    const session = createSession({ ...naive, invert: () => slow }, () => ms);
    await session.open(on, 0);
    await session.warm(0, PACE);
    seen = [];
    while (seen.length < 4096) expect((await session.round(0, PACE)).ns).toBeCloseTo(10_000, 2);
    expect(new Set(seen.slice(0, 4096)).size).toBe(4096);
    expect((await session.finish(on, 0)).status).toBe("ok");
  });
});

describe("an exception names the member that threw:", () => {
  const on = trialFor({ operation: transport, shape: "6x6", precision: "f64" }, 1);
  const fail = () => {
    throw new RangeError("no");
  };
  it.each([
    ["matrix()", { matrix: fail }],
    ["values()", { values: fail }],
    ["free()", { free: fail }],
    ["the factory similarity(6, 6)", { similarity: fail }],
    ["similarity(6, 6)", { similarity: () => fail }],
    ["multiply(6, 8, 6)", { multiply: (m, k, n) => (n === 6 ? fail : naive.multiply(m, k, n)) }],
  ])("%s", async (member, overrides) => {
    const { status, reason } = await measure(overrides, { on, costNs: () => 5000 });
    expect([status, reason.replace("once hot, ", "")]).toEqual(["failed", `${member} threw RangeError: no`]);
  });
});
