import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { DEFAULT_NAMES } from "../../dist/backends/registry.js";
import { selectCases } from "../../dist/benchmarks/select.js";
import { joinedBackends } from "../../dist/benchmarks/workload.js";
import { checkOptions } from "../../dist/measure/options.js";
import { folderWith, matmark, ROOT } from "../support/cli.js";
import { everyRuntime } from "../support/programs.js";

const source = (body = "out.w[0] = v[0] * Math.sin(s); out.w[1] = v[1] * Math.sin(s);") => `
  import { formula, general, scalar } from ${JSON.stringify(pathToFileURL(join(ROOT, "dist/formula/index.js")).href)};
  export default formula({ name: "step", inputs: { v: general(2, 1), s: scalar() },
    compute: ({ v, s }) => ({ w: v.multiply(s.sin()) }),
    baseline(out: any, { v, s }: any) { if (typeof s !== "number") throw new Error("no number"); ${body} } });`;

const ARGS = ["run", "--quick", "--precision", "f64", "--out", "out", "--operation", "./step.ts", "--backend", "fused"];
const outcomes = (run) => run.json("out/results.json").results.map(({ backend, status }) => `${backend} ${status}`);

it.for(everyRuntime())(
  "races a formula and its own baseline in %s, and says whether compiling is worth it",
  async ([runtime, missing], { skip }) => {
    skip(missing);
    const run = await matmark(
      [...ARGS, "--backend", "fused-batch,naive", "--runtime", runtime],
      folderWith({ "step.ts": source() }),
    );
    expect(outcomes(run), run.stdout + run.stderr).toEqual(["fused ok", "fused-batch ok", "naive ok", "baseline ok"]);
    expect(run.stderr).not.toContain("Warning");
    const { environment } = run.json("out/results.json");
    expect(environment).toMatchObject({ runtime, runtimeVersion: expect.stringMatching(/^\d+\.\d+/) });
    for (const text of [run.stdout.replace(/\s+/g, " "), run.read("out/report.html")])
      expect(text).toMatch(/Compiling step 2x1 f64 [a-z ]+ worth it[a-z ]*\. Against its baseline, fused /);
  },
);

it("gives no time to a baseline that is wrong, refuses or throws", async () => {
  const faults = { "step.ts": "out.w.set(v);", "refuses.ts": "return null;", "throws.ts": "missing();" };
  const files = Object.entries(faults).map(([file, body]) => [file, source(body).replace('"step"', `"${file}"`)]);
  const run = await matmark([...ARGS, "--operation", "refuses.ts,throws.ts"], folderWith(Object.fromEntries(files)));
  expect(run.json("out/results.json").results.filter(({ backend }) => backend === "baseline")).toMatchObject([
    { status: "wrong", reason: expect.stringMatching(/relative error/) },
    { status: "wrong", reason: expect.stringMatching(/returned null/) },
    { status: "failed", reason: expect.stringMatching(/missing is not defined.*throws.ts:5/) },
  ]);
  expect([run.code, run.stdout.includes("worth it")]).toEqual([1, false]);
});

it("lists and inspects it", async () => {
  const folder = folderWith({ "step.ts": source() });
  const only = ["--operation", "step.ts", "--backend", "baseline"];
  expect((await matmark(["list", ...only], folder)).stdout).toMatch(/yours +step +2x1/);
  expect((await matmark(["inspect", ...only, "--out", "out"], folder)).stdout).toMatch(/^step 2x1 f64 baseline\n/);
});

it("joins the default backends, as does the batch in place, for a user's formula only", async () => {
  const folder = folderWith({ "step.ts": source() });
  const { stdout } = await matmark(["list", "--operation", "step.ts"], folder);
  expect(stdout.match(/^(baseline|fused-in-place)/gm)).toEqual(["fused-in-place", "baseline"]);
  expect(joinedBackends(DEFAULT_NAMES, selectCases(checkOptions({ operation: "gemm" })))).toEqual(DEFAULT_NAMES);
});
