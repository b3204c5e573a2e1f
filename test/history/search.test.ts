import { describe, expect, it } from "vitest";
import { shareOfBatch } from "../../src/history/timekeeper.js";
import { simulate, stepping, stepsOf } from "../support/simulated-history.js";

const between = (from, to, value) =>
  Object.fromEntries(Array.from({ length: to - from + 1 }, (_, at) => [from + at, value]));
const rowFor = async (truth, options) => (await simulate([truth], options)).rows[0];
const THREE = stepping({ 9: 1.15, 20: 1.15, 31: 1 / 1.15 }, { 13: "unloaded" });
const CREEP = stepping(between(10, 29, 1.015));

describe("without noise", () => {
  it("names every step, and gives the trend at evenly spaced points", async () => {
    const { rows, points, log } = await simulate([THREE]);
    expect(stepsOf(rows[0])).toEqual(["slower 9", "slower 20", "faster 31"]);
    expect(rows[0].steps.map(({ ratio }) => ratio)).toEqual([1.15, 1.15, 0.869565]);
    expect(points.map(({ id }) => id).join(" ")).toBe("0 6 11 17 22 28 33 39");
    expect(rows[0].ratios.map(({ ratio }) => ratio)).toEqual([1, 1, 1.15, 1.15, 1.3225, 1.3225, 1.15, 1.15]);
    expect(rows[0].verdict).toBe("slower");
    expect(log.alive).toBe(0);
    expect(log.laidOut.size).toBeLessThan(17);
  });

  it("finds a step at any commit", async () => {
    for (let at = 1; at < 40; at++) expect(stepsOf(await rowFor(stepping({ [at]: 1.06 })))).toEqual([`slower ${at}`]);
  });

  it.each([
    [{ 7: 1.2, 10: 1.3 }, ["slower 7", "slower 10"]],
    [{ 7: 2, 8: 0.75 }, ["slower 7", "faster 8"]],
    [{ 9: 1.04 }, []],
  ])("tells the steps %j between two points apart", async (factors, steps) => {
    expect(stepsOf(await rowFor(stepping(factors)))).toEqual(steps);
  });

  it("reports a slowdown that was mended, and passes", async () => {
    const row = await rowFor(stepping({ 9: 2, 25: 0.5 }));
    expect([row.verdict, ...stepsOf(row)]).toEqual(["same", "slower 9", "faster 25"]);
  });

  it.each([3, 8, 40])("blames no commit for a creep, and names its stretch, with %i points", async (points) => {
    const { verdict, steps } = await rowFor(CREEP, { points });
    expect({ verdict, steps }).toMatchObject({ verdict: "slower", steps: [{ verdict: "slower", gradual: true }] });
    expect(steps[0].ids).toEqual(expect.arrayContaining(Object.keys(between(12, 28))));
  });

  it("keeps few workers alive, however many points and cases there are", async () => {
    const { rows, log } = await simulate([THREE, stepping({}), THREE], { points: 40 });
    expect(rows.map(({ ratios }) => ratios.length)).toEqual([39, 40, 39].toSorted((x, y) => x - y));
    expect(log.mostAlive).toBeLessThanOrEqual(20);
  });

  it("gives each case its own steps, the worst case first", async () => {
    const { rows } = await simulate([stepping({}), stepping({ 8: 1.2 }), stepping({ 8: 0.5, 10: 4 })]);
    expect(rows.map((row) => [row.operation, ...stepsOf(row)])).toEqual([
      ["case 2", "faster 8", "slower 10"],
      ["case 1", "slower 8"],
      ["case 0"],
    ]);
  });
});

describe("a commit that cannot be timed", () => {
  it.each([
    ["at the step", { 9: "unloaded" }, "slower 9-10"],
    ["just before it", { 8: "unloaded" }, "slower 8-9"],
    ["just after it", { 10: "unloaded" }, "slower 9"],
    ["at a point", { 11: "unloaded" }, "slower 9"],
    ["among many", between(5, 24, "unloaded"), "slower 5-25"],
  ])("%s leaves all the commits that it could be", async (_, states, step) => {
    const { rows, points } = await simulate([stepping({ 9: 1.5 }, states)]);
    expect(stepsOf(rows[0])).toEqual([step]);
    for (const { id, skipped } of points) expect(skipped).toBe(states[id] && "a typo");
  });

  it("is not built hundreds of times over", async () => {
    const { rows, log } = await simulate([stepping({ 500: 2 }, between(300, 700, "unloaded"))], { commits: 1000 });
    expect(stepsOf(rows[0])).toEqual(["slower 300-701"]);
    expect(log.laidOut.size).toBeLessThan(45);
  });

  it("at an end moves that end inwards, with a warning", async () => {
    const truth = stepping({ 9: 1.5, 38: 2 }, { ...between(0, 7, "absent"), 39: "unloaded" });
    const { rows, warnings } = await simulate([truth]);
    expect(rows[0].ratios.at(0)).toMatchObject({ id: "8", ratio: 1 });
    expect(rows[0].ratios.at(-1)).toMatchObject({ id: "38", ratio: 3 });
    expect(stepsOf(rows[0])).toEqual(["slower 9", "slower 38"]);
    expect(warnings).toEqual(["Could be timed only from 8 to 38: case 0 mine."]);
  });

  it("is not called skipped where another case ran", async () => {
    const { points, warnings } = await simulate([stepping({}, { 11: "unloaded" }), stepping({})]);
    expect(points.filter(({ skipped }) => skipped)).toEqual([]);
    expect(warnings).toEqual(["11 was skipped for some cases: a typo"]);
  });

  it.each([
    ["added", between(0, 38, "absent"), "no case was timed at two points (a typo)"],
    ["removed", between(30, 39, "absent"), undefined],
    [undefined, between(0, 39, "unloaded"), "no case was timed at two points (a typo)"],
  ])("can leave a case %s", async (verdict, states, undecided) => {
    const found = await simulate([stepping({}, states)]);
    expect([found.rows[0]?.verdict, found.undecided]).toEqual([verdict, undecided]);
  });
});

describe("a wrong answer", () => {
  it.each([
    ["to the end", {}, between(14, 39, "wrong"), ["broken", "broken 14"]],
    ["after a slowdown", { 13: 2 }, between(14, 39, "wrong"), ["broken", "slower 13", "broken 14"]],
    ["after a skipped commit", {}, { 13: "unloaded", ...between(14, 39, "wrong") }, ["broken", "broken 13-14"]],
    ["that was mended", {}, between(15, 18, "wrong"), ["same", "broken 15"]],
    ["that hides a step", { 16: 2 }, between(15, 18, "wrong"), ["slower", "broken 15", "slower 15-19"]],
    ["met only while bisecting", { 10: 2 }, { 8: "failed" }, ["slower", "broken 8", "slower 10"]],
    ["from the start", {}, between(0, 39, "wrong"), ["broken"]],
    ["only at the start", {}, between(0, 3, "wrong"), ["same"]],
    ["or a case that is dropped", {}, between(30, 39, "unsupported"), ["broken", "broken 30"]],
  ])("%s", async (_, factors, states, expected) => {
    const row = await rowFor(stepping(factors, states));
    expect([row.verdict, ...stepsOf(row)]).toEqual(expected);
  });
});

it("keeps what it has measured when it is interrupted", async () => {
  const { rows, log } = await simulate([THREE], { abortAt: 35 });
  expect(rows[0]).toMatchObject({ verdict: "slower", steps: [] });
  expect(rows[0].ratios).toHaveLength(8);
  expect(log.alive).toBe(0);
  expect((await rowFor(THREE, { abortAt: 10 })).verdict).toBe("unsure");
});

describe("with noise and stray processes", () => {
  async function shareOf(runs, cases, spread, holds) {
    let count = 0;
    for (let seed = 1; seed <= runs; seed++) count += Number(holds((await simulate(cases, { spread, seed })).rows));
    return count / runs;
  }

  it("names steps of 15%, and no others", async () => {
    const isRight = ([{ steps }]) => steps.map(({ ids }) => ids).join(" ") === "9 20 31";
    expect(await shareOf(100, [THREE], 0.015, isRight)).toBeGreaterThanOrEqual(0.97);
  });

  it("blames no commit for a creep", async () => {
    const isRight = ([{ verdict, steps }]) => verdict === "slower" && steps.every(({ gradual }) => gradual);
    expect(await shareOf(40, [CREEP], 0.015, isRight)).toBe(1);
  });

  it("finds a step in unchanged code in under 5% of runs, even at three times the noise", async () => {
    const hasStep = (rows) => rows.some(({ steps }) => steps.length > 0);
    expect(await shareOf(100, [stepping({})], 0.045, hasStep)).toBeLessThan(0.05);
    expect(await shareOf(25, Array(10).fill(stepping({})), 0.025, hasStep)).toBeLessThan(0.05);
  });

  it("calls a step beyond the threshold in under 5% of runs where every commit is right at it", async () => {
    const hasAlarm = ([{ steps }]) => steps.some(({ verdict, gradual }) => verdict === "slower" && !gradual);
    const atThreshold = stepping(between(1, 39, 1.05));
    expect(await shareOf(40, [atThreshold], 0.01, hasAlarm)).toBeLessThan(0.05);
  });

  it("never spends more than the error rate, however many batches of tests there are", () => {
    expect(Array.from({ length: 10_000 }, (_, at) => shareOfBatch(at + 1)).reduce((x, y) => x + y)).toBeLessThan(1);
  });
});
