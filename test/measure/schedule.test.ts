import { availableParallelism } from "node:os";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/benchmarks/random.js";
import { selectCases } from "../../src/benchmarks/select.js";
import { graphFor } from "../../src/benchmarks/trial.js";
import { caseEntries } from "../../src/measure/schedule/entries.js";
import { effortFor, race } from "../../src/measure/schedule/race.js";
import { Supervisor } from "../../src/measure/schedule/supervisor.js";
import { timePairs } from "../../src/regress/pairs.js";
import { ratioOf, relationOf } from "../../src/results/ratio.js";

const select = (selection) => selectCases({ suite: [], operation: [], shape: [], precision: [], ...selection });
/** No worker here reads a pool. */
const workloadOf = (cases, size = 64) => ({
  cases,
  trialOf: (one) => ({ graph: graphFor(one), pool: { size, inputs: [64] } }),
});
const workload = workloadOf(select({ operation: ["gemm"], shape: ["4x4", "6x6"], precision: ["f64"] }));
const effort = { processes: 3, rounds: 4, roundMs: 1, windowMs: 1 };

/**
 * Workers that only pretend, on a clock that a round moves by `roundMs`, and any other command by 20 ms.
 * `behaviours[file](worker's number, rows of the case, the clock)` gives a round's reply.
 */
function fakes(behaviours, { host = {}, roundMs = 10, replies = {} } = {}) {
  const log = { sent: [], launched: 0, alive: 0, mostAlive: 0, busy: 0, cpus: undefined, ms: 0 };
  const launch = async ({ file }) => {
    const id = log.launched++;
    const open = [];
    log.mostAlive = Math.max(log.mostAlive, ++log.alive);
    return {
      places: () => [],
      waitedMs: () => 0,
      stop: async () => void log.alive--,
      async send(command, ...args) {
        if (command === "open") open[args[1]] = args[0]?.graph.inputs[0].rows;
        const rows = open[typeof args[0] === "number" ? args[0] : args[1]];
        log.sent.push({ command, args, file, id, rows, cpus: log.cpus, busy: ++log.busy });
        log.ms += command === "round" ? roundMs : 20;
        await null;
        log.busy--;
        if (command === "describe") return { name: file, precisions: ["f64", "f32"], batch: 1 };
        if (command === "generated") return { status: "ok", code: { [`made by ${id}`]: { modules: [] } } };
        if (command === "round") return behaviours[file](id, rows, log.ms);
        return replies[command]?.(file, rows, id) ?? { status: "ok", error: 1e-16 };
      },
    };
  };
  const pin = async (cpus) => {
    log.cpus = cpus;
    return true;
  };
  const shared = { runtime: { launch, pin }, timeoutSeconds: 0.2, ...host };
  const backends = Object.keys(behaviours).map((file) => ({
    name: file,
    precisions: ["f64", "f32"],
    batch: 1,
    supervisor: new Supervisor({ given: file, file, builtIn: false }, shared),
  }));
  return { log, backends, host: shared };
}

const taking = (ns) => ({ status: "ok", ns });
const noisy = (spread) => (id) => taking(100 * (1 + spread * (seededRandom(id, "noise")() - 0.5)));

async function schedule(behaviours, { on = workload, plan, ...options } = {}) {
  const { log, backends, host } = fakes(behaviours, options);
  const [saves, shares] = [[], []];
  const listener = { results: (results) => saves.push(results), progress: ({ share }) => shares.push(share) };
  const ending = await race(
    caseEntries(on, backends),
    { effort, seed: 1, spareMs: 0, now: () => log.ms, ...plan },
    listener,
  ).catch((error) => (host.signal?.aborted ? "aborted" : Promise.reject(error)));
  expect(log.alive).toBe(0);
  const rounds = log.sent.filter(({ command }) => command === "round");
  return { log, host, saves, shares, ending, rounds, results: saves.at(-1) };
}

describe("a run", () => {
  const three = { a: () => taking(10), b: () => taking(30), c: () => taking(20) };

  it("takes a case's backends in turn and in changing order, and then the next case", async () => {
    const { log, rounds, results } = await schedule(three);
    const turns = Array.from({ length: 24 }, (_, at) => rounds.slice(3 * at, 3 * at + 3));
    const orders = turns.map((turn) => turn.map(({ file }) => file));
    expect(new Set(orders.map((order) => order.toSorted().join("")))).toEqual(new Set(["abc"]));
    expect(new Set(orders.map(String)).size).toBeGreaterThan(3);
    expect(turns.map((turn) => [...new Set(turn.map(({ rows }) => rows))]).join("")).toMatch(/^((46){4}|(64){4}){3}$/);
    expect(log.launched).toBe(9);
    expect(results[1]).toMatchObject({
      backend: "b",
      shape: "4x4",
      medianNs: 30,
      replicates: 3,
      roundsNs: Array(12).fill(30),
    });
  });

  it("prepares on every core, but leaves each round the machine", async () => {
    const { log, rounds } = await schedule(three);
    expect(Math.max(...log.sent.map(({ busy }) => busy))).toBe(Math.min(3, availableParallelism()));
    expect(new Set(rounds.map(({ busy }) => busy))).toEqual(new Set([1]));
    const ofOneWorker = log.sent.filter(({ id }) => id === 0).map(({ command }) => command[0]);
    // Described; both cases opened, and warmed twice; asked for its code; timed; verified again.
    expect(ofOneWorker.join("")).toBe("doowwwwgrrrrrrrrff");
  });

  it("pins the rounds, and says when it could not", async () => {
    const { rounds, host } = await schedule(three, { host: { cpu: { id: 1 } } });
    expect([new Set(rounds.map(({ cpus }) => String(cpus))), host.pinned]).toEqual([new Set(["1"]), true]);
    expect((await schedule(three)).host.pinned).toBe(false);
  });

  it("hands each worker the code that its backend's earlier ones generated", async () => {
    const { log } = await schedule({ a: () => taking(1) }, { plan: { effort: { ...effort, processes: 2 } } });
    expect(log.sent.findLast(({ command }) => command === "describe").args[0]).toHaveProperty("made by 0");
  });

  it.each([2000, 3000, 5000])(
    "reads equal work alike while the speed swings by a third every %d ms",
    async (period) => {
      const drifting = (_id, _rows, ms) => taking(100 * (1 + Math.sin((2 * Math.PI * ms) / period) / 3));
      const { results } = await schedule(Object.fromEntries([..."abcdefg"].map((name) => [name, drifting])), {
        on: workloadOf(select({})),
        roundMs: 1.7,
        plan: { effort: effortFor(false, 288) },
      });
      const times = results.flatMap(({ backend, medianNs }) => (backend === "a" ? medianNs : []));
      expect(times).toHaveLength(32);
      expect(Math.max(...times) / Math.min(...times)).toBeLessThan(1.1);
    },
  );

  it("takes the interval from the processes, however well each agrees with itself", async () => {
    const [{ lowNs, highNs }] = (await schedule({ a: (id) => taking(100 * 1.1 ** id) })).results;
    // Logarithms with a deviation of ln 1.1, and t = 4.303 for two degrees of freedom.
    expect(Math.log(highNs / lowNs) / 2).toBeCloseTo((4.303 * Math.log(1.1)) / Math.sqrt(3), 3);
  });

  it("gives the median of its processes' garbage", async () => {
    const finish = (_file, _rows, id) => ({ status: "ok", error: 0, bytesPerCall: [96, 4000, 80][id] });
    expect((await schedule({ a: () => taking(1) }, { replies: { finish } })).results[0].bytesPerCall).toBe(96);
  });

  it("reports its results after every sweep, and a share done that only grows", async () => {
    const { saves, shares } = await schedule(three);
    expect(saves.slice(0, 3).map(([{ replicates }]) => replicates)).toEqual([1, 2, 3]);
    expect(shares).toEqual(shares.toSorted((x, y) => x - y));
    expect([shares[0] < 0.1, shares.at(-1) > 0.9, shares.at(-1) <= 1]).toEqual([true, true, true]);
  });

  it("loses only the case that hangs, and drops the time of one that goes wrong in a later process", async () => {
    const { results } = await schedule({
      hangs: (_id, rows) => (rows === 4 ? new Promise(() => {}) : taking(5)),
      lapses: (id, rows) => (rows === 6 && id > 2 ? { status: "wrong", reason: "late" } : taking(7)),
    });
    expect(results.map(({ status, medianNs, roundsNs }) => [status, medianNs, roundsNs?.length])).toEqual([
      ["failed", undefined, undefined],
      ["ok", 7, 12],
      ["ok", 5, 12],
      ["wrong", undefined, undefined],
    ]);
  });

  it.each(["open", "warm", "finish"].flatMap((command) => [4, 6].map((rows) => [command, rows])))(
    "loses only the case whose worker dies at %s of size %d, and verifies the other in a fresh one",
    async (command, size) => {
      const dying = (_file, rows) => (rows === size ? Promise.reject(new Error("it died")) : undefined);
      const { results, log } = await schedule({ a: () => taking(5) }, { replies: { [command]: dying } });
      expect(results.map(({ reason, roundsNs }) => reason ?? roundsNs.length)).toEqual(
        size === 4 ? ["it died", 12] : [12, "it died"],
      );
      expect(log.sent.filter((sent) => sent.command === "finish" && sent.rows !== size)).toHaveLength(3);
      // No worker is asked about a case that it has not opened.
      expect(log.sent.filter((sent) => /warm|round|finish/.test(sent.command) && !sent.rows)).toEqual([]);
    },
  );

  it.each([
    ["the first sweep keeps its rounds so far, once verified", 3, [3, 1]],
    ["a later sweep keeps the whole ones before it", 11, [4, 1]],
  ])("when aborted during %s", async (_name, atRound, [rounds, replicates]) => {
    const controller = new AbortController();
    let count = 0;
    const a = () => {
      if (++count === atRound) controller.abort();
      return taking(5);
    };
    const { results, ending, log } = await schedule({ a }, { host: { signal: controller.signal } });
    expect(results).toMatchObject(Array(2).fill({ status: "ok", replicates, roundsNs: { length: rounds } }));
    expect([ending, log.sent.at(-1).command]).toEqual(["aborted", "finish"]);
  });

  it("keeps the workers and pools that it holds at once bounded, however many cases there are", async () => {
    const many = Object.fromEntries([..."abcdefghijkl"].map((name) => [name, () => taking(1)]));
    const on = workloadOf(select({ suite: ["core", "basics"] }), 4096);
    const { log, results } = await schedule(many, { on, plan: { effort: { ...effort, processes: 1, rounds: 1 } } });
    const opened = log.sent.filter(({ command }) => command === "open");
    const most = Math.max(...opened.map(({ id }) => opened.filter((other) => other.id === id).length));
    // Each pool is reckoned at 4.3 MB, and twelve workers may hold 580 MB.
    expect([log.mostAlive, most <= 11, most > 1]).toEqual([12, true, true]);
    expect(results.filter(({ status }) => status === "ok")).toHaveLength(12 * on.cases.length);
  });
});

describe("the tasks of a bench file", () => {
  async function raced(behaviours, options) {
    const { log, backends } = fakes(behaviours, options);
    const entries = backends.map(({ name, supervisor }) => ({
      key: { operation: "group", shape: "", precision: "", backend: name, batch: 1, benchFile: "f" },
      entrant: { supervisor },
      workerSet: "group",
    }));
    const saves = [];
    await race(
      entries,
      { effort, seed: 1, spareMs: 1e9, now: () => log.ms },
      { results: (all) => saves.push(all), progress() {} },
    );
    return { log, results: saves.at(-1) };
  }

  it("are never more than twenty alive, and get no further processes to settle their order", async () => {
    const { log, results } = await raced(
      Object.fromEntries(Array.from({ length: 70 }, (_, at) => [`t${at}`, noisy(1)])),
    );
    expect([log.mostAlive <= 20, log.launched, results.length]).toEqual([true, 210, 70]);
  });

  it("take as many rounds in each process as a slow one asked for in its first", async () => {
    const warm = (file, _rows, id) => ({ status: "ok", mostRounds: file === "slow" ? (id < 2 ? 2 : 1) : 99 });
    const { results } = await raced({ slow: () => taking(1e9), fast: () => taking(1) }, { replies: { warm } });
    expect(results.map(({ roundsNs }) => roundsNs.length)).toEqual([6, 12]);
  });

  it("are flagged as empty by most processes, and keep an answer that all gave", async () => {
    const finish = (file, _rows, id) => ({
      status: "ok",
      isEmpty: id >= (file === "a" ? 2 : 4),
      answer: file === "a" ? "x" : `${id}`,
    });
    const { results } = await raced({ a: () => taking(1), b: () => taking(1) }, { replies: { finish } });
    expect(results.map(({ optimisedAway, answer }) => [optimisedAway, answer])).toEqual([
      [true, "x"],
      [undefined, undefined],
    ]);
  });
});

describe("with time to spare", () => {
  const field = {
    a: (id) => taking(100 + 3 * ((Math.floor(id / 3) % 3) - 1)),
    b: () => taking(100),
    slow: () => taking(900),
  };

  it("gives the unsure backends further processes, which settle their ratio and leave the times alone", async () => {
    const [hurried, patient] = await Promise.all([0, 1e6].map((spareMs) => schedule(field, { plan: { spareMs } })));
    const relation = ({ results: [a, b] }) => relationOf(ratioOf([[a, b]]));
    expect([hurried, patient].map(relation)).toEqual(["unsure", "tie"]);
    expect(patient.results.slice(0, 3).map(({ extraRoundsNs }) => extraRoundsNs !== undefined)).toEqual([
      true,
      true,
      false,
    ]);
    expect(patient.results.map(({ extraRoundsNs, ...planned }) => planned)).toEqual(hurried.results);
  });

  it("stops in time, and after two further looks in any case", async () => {
    const wild = { a: noisy(1), b: noisy(1) };
    const { log } = await schedule(wild, { plan: { spareMs: 3000 } });
    // A sweep takes 560 ms.
    expect(log.ms).toBe(2800);
    expect((await schedule(wild, { plan: { spareMs: 1e9 } })).results[0].extraRoundsNs).toHaveLength(24);
  });
});

describe("paired timing", () => {
  async function pairs(behaviours, budgetMs = Number.POSITIVE_INFINITY) {
    const { log, backends } = fakes(behaviours);
    const plan = {
      effort,
      random: seededRandom(1, "pairs"),
      threshold: 5,
      budgetMs: () => budgetMs,
      now: () => log.ms,
    };
    const matchups = workload.cases.map((one) => ({
      key: { operation: "gemm", shape: one.shape, precision: "f64", backend: "x" },
      sides: backends.map(({ supervisor }) => ({ supervisor, trial: workload.trialOf(one) })),
    }));
    const rows = await timePairs(matchups, plan, () => {});
    expect(log.alive).toBe(0);
    return rows;
  }

  it("settles clear cases after six pairs", async () => {
    const rows = await pairs({ base: () => taking(100), head: (_id, size) => taking(size === 4 ? 110 : 101) });
    expect(rows).toMatchObject([
      { verdict: "slower", ratio: 1.1, pairs: 6, baseNs: 100, headNs: 110 },
      { verdict: "same", pairs: 6 },
    ]);
  });

  it("samples an unsure case on until it settles", async () => {
    const [row] = await pairs({ base: noisy(0.12), head: noisy(0.12) });
    expect(row.verdict).toBe("same");
    expect(row.pairs).toBeGreaterThan(6);
  });

  it("says unsure when the time is up", async () => {
    expect((await pairs({ base: noisy(0.8), head: noisy(0.8) }, 5700))[0]).toMatchObject({
      verdict: "unsure",
      pairs: 10,
    });
  });
});

it("gives a small run more processes than a large one", () => {
  expect([1, 62, 63, 100, 101, 5000].map((results) => effortFor(false, results).processes)).toEqual([8, 8, 7, 5, 4, 4]);
});
