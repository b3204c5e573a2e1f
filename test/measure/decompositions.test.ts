// Formulas with decompositions, compiled and against backends.
import { describe, expect, it } from "vitest";
import { JavaScriptFormula } from "../../dist/compiler/fusion/javascript-source.js";
import { formula, general, jacobian, scalar, select, symmetric } from "../../dist/formula/index.js";
import { graphOf } from "../../dist/language/formula.js";
import { kabsch } from "../../examples/kabsch.mjs";
import { seededRandom } from "../../src/benchmarks/random.js";
import { grid } from "../formula/reference.js";
import { roads, runners } from "../formula/ways.js";
import { backends, check, trialOf } from "../support/races.js";

const { naive } = backends;
const write = (inputs, compute, draw) => formula({ name: "mine", inputs, compute, draw });
const [SQUARE, SYMMETRIC] = [{ a: general(3, 3) }, { a: symmetric(3) }];

/** naive, with its factors changed. */
const changed = (factory, change) => ({
  ...naive,
  [factory](...sizes) {
    const right = naive[factory](...sizes);
    return (outs, a) => change(...right(outs, a)) ?? outs;
  },
});
const negate = (entries, isChosen) => entries.set(entries.map((x, at) => (isChosen(at) ? -x : x)));
const inFirstColumn = (at) => at % 3 === 0;

describe("factors that are all outputs", () => {
  const trials = {
    svd: trialOf(write(SQUARE, ({ a }) => a.svd())),
    qr: trialOf(write(SQUARE, ({ a }) => a.add(a).qr())),
    eigenSymmetric: trialOf(write(SYMMETRIC, ({ a }) => ({ ...a.eigenSymmetric(), twice: a.add(a) }))),
  };

  it.each([
    ["svd", (u, _s, v) => [u, v].forEach((each) => void negate(each, inFirstColumn)), undefined],
    ["svd", (u) => negate(u, inFirstColumn), /output U·diag\(s\)·Vᵀ/],
    ["svd", (u, s) => [u, s].forEach((each) => void negate(each, inFirstColumn)), /output values, in order/],
    ["svd", (u, _s, v) => [u.set(u.map((x) => 2 * x)), v.set(v.map((x) => x / 2))][0], /output Uᵀ·U/],
    ["eigenSymmetric", (_values, vectors) => negate(vectors, inFirstColumn), undefined],
    ["eigenSymmetric", (values) => values.set(values.map((x) => x * (1 + 1e-11))), /V·diag\(values\)·Vᵀ/],
    ["qr", (q, r) => [negate(q, inFirstColumn), negate(r, (at) => at < 3)][0], undefined],
    ["qr", (q, r) => r.set([...r].with(6, 1e-9)) ?? q.set(q), /output Q·R/],
  ])("are judged whatever their signs: %s, %s", (factory, change, reason) => {
    const outcome = check(changed(factory, change), trials[factory]);
    expect(outcome).toMatchObject(
      reason ? { status: "wrong", reason: expect.stringMatching(reason) } : { status: "ok" },
    );
  });

  it("are not sorted", () => expect(check(naive, trials.svd)).toEqual({ status: "ok", calls: "svd" }));
});

it.each([
  ["Kabsch's rotation", kabsch(5)],
  ["the largest eigenvalue", write(SYMMETRIC, ({ a }) => ({ r: a.eigenSymmetric().values.at(2) }))],
  [
    "a projector",
    write(SYMMETRIC, ({ a }) => {
      const first = a.eigenSymmetric().vectors.column(0);
      return { r: first.multiply(first.transpose()) };
    }),
  ],
  [
    "a wide matrix's pseudo-inverse",
    write({ a: general(2, 4) }, ({ a }) => {
      const { u, s, v } = a.svd();
      return { r: v.multiply(s.pow(-1).asDiagonal()).multiply(u.transpose()) };
    }),
  ],
  [
    "least squares",
    write({ a: general(3, 3), b: general(3, 1) }, ({ a, b }) => {
      const { q, r } = a.qr();
      return { x: r.solve(q.transpose().multiply(b)) };
    }),
  ],
])("races %s, which no library's choice changes", (_name, made) => {
  const trial = trialOf(made);
  const statuses = Object.entries(backends).map(([name, backend]) => [name, check(backend, trial)]);
  expect(statuses.filter(([, { status }]) => status !== "ok" && status !== "unsupported")).toEqual([]);
  expect(statuses.filter(([, { status }]) => status === "ok").length).toBeGreaterThan(7);
});

it("sorts for a library whose order is another, and says so", () => {
  const trial = trialOf(write(SQUARE, ({ a }) => ({ s: a.svd().s })));
  expect([naive, backends["ml-matrix"]].map((backend) => check(backend, trial).composed)).toEqual([
    "svd sorted in plain JavaScript",
    undefined,
  ]);
});

it.each([
  [write(SQUARE, ({ a }) => ({ u: a.svd().u })), /cannot be judged: .*output "u" depend on a sign/],
  [write(SQUARE, ({ a }) => ({ d: a.qr().q.determinant() })), /cannot be judged: .*output "d" depend on a sign/],
  [
    write(
      SYMMETRIC,
      ({ a }) => ({ r: a.eigenSymmetric().vectors.column(0).abs() }),
      () => ({ a: [1, 0, 0, 0, 1, 0, 0, 0, 2] }),
    ),
    /leave a basis open where values repeat/,
  ],
])("does not judge what a library may choose: %#", (made, message) => expect(() => trialOf(made)).toThrow(message));

it.each([4, 20])("builds no vectors for the values of %i rows", async (n) => {
  const made = (compute) => write({ a: general(n, n) }, compute);
  const [bare, whole] = [made(({ a }) => ({ s: a.svd().s })), made(({ a }) => a.svd())];
  const [less, more] = [bare, whole].map((each) => new JavaScriptFormula(graphOf(each, "it"), "f64").runSource());
  if (n === 4) expect(less.split("*").length).toBeLessThan(0.8 * more.split("*").length);
  expect([less, more].map((source) => source.includes(",true)"))).toEqual([true, false]);
  const a = grid(n, n, (i, j) => (j === (i + 1) % n ? i + 1 : 0)).flat();
  for (const [way, run] of await runners(bare)) expect(run([{ a }])[0].s, way).toEqual(grid(1, n, (_, j) => n - j)[0]);
});

it("does not refuse for a decomposition in a branch not taken, and takes no derivative through one", async () => {
  const made = write({ ...SQUARE, on: scalar() }, ({ a, on }) => ({ r: select(on, a.svd().s.sum(), 7) }));
  const a = Array(9).fill(Number.NaN);
  for (const [way, run] of await runners(made))
    expect(run([0, 1].map((on) => ({ a, on }))), way).toEqual([{ r: [7] }, null]);
  expect(() => write({ x: general(2, 1) }, ({ x }) => ({ r: jacobian((u) => u.svd().s, x) }))).toThrow(
    /no derivative can be taken through svd/,
  );
});

it.each(Object.keys(roads))("fits a rotation, %s, to points in space, in a plane and in a mirror", async (road) => {
  const random = seededRandom(1, "points");
  const turn = [0.36, 0.48, -0.8, -0.8, 0.6, 0, 0.48, 0.64, 0.6];
  const moved = (points) =>
    points.flatMap((point) => [0, 1, 2].map((i) => point.reduce((total, x, j) => total + turn[3 * i + j] * x, i)));
  const cloud = (depth) => grid(6, 3, (_, j) => (j === 2 ? depth : 1) * random());
  const [solid, flat, thin] = [1, 0, 1e-7].map(cloud);
  const items = [
    [solid, solid],
    [flat, flat],
    [thin, thin.map(([x, y, z]) => [x, y, -z])],
  ].map(([from, to]) => ({ from: from.flat(), to: moved(to) }));
  const expected = Object.fromEntries(
    Object.entries({ rotation: turn, shift: [0, 1, 2] }).map(([name, values]) => [
      name,
      values.map((x) => expect.closeTo(x, 5)),
    ]),
  );
  for (const [way, run] of await runners(kabsch(6), "f64", road))
    expect(run(items), way).toEqual([expected, expected, expected]);
});

describe.each(["mathjs", "ml-matrix", "eigen"])("%s is not judged wrong by its adapter's fault", (name) => {
  const inputs = (n) => ({ a: general(n, n), s: symmetric(n) });

  it.each([1e-4, 100, 1e9])("on the eigenvalues of a computed matrix, scaled by %d", (factor) => {
    const made = write(inputs(3), ({ a, s }) => a.similarity(s).scale(factor).eigenSymmetric());
    expect(check(backends[name], trialOf(made))).toMatchObject({ status: "ok" });
  });

  it.each([1, 2, 3, 4])("where a formula goes on from them, or from an inverse, at size %d", (n) => {
    const made = write(inputs(n), ({ a, s }) => {
      const { values, vectors } = s.eigenSymmetric();
      return { twice: vectors.similarity(values.add(values).asDiagonal()), corner: a.invert().at(0, 0) };
    });
    expect(check(backends[name], trialOf(made))).toMatchObject({ status: "ok" });
  });
});
