import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../support/cli.js";
import { everyRuntime } from "../support/programs.js";
import { sweep, tasksOf } from "../support/sweep.js";

const THREE_KINDS = {
  "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
  "src/check.ts": 'export function must(holds: boolean): void { if (!holds) throw new Error("out of order"); }',
  "tiny.mjs": `import { Bench } from "tinybench"; import fs from "node:fs"; import { must } from "./src/check";
    let size;
    async function main() {
      for (size of [4, 8]) {
        await new Promise((resolve) => setTimeout(resolve, 20));
        const [own, bench] = [size, new Bench({ name: "size " + size, time: 1e9 })];
        bench.add("sees its own size", () => must(size === own));
        bench.addEventListener("cycle", ({ task }) => process.stdout.write(task.result.latency.mean.toFixed(1)));
        own === 4 ? bench.runSync() : await bench.run();
        console.table(bench.table());
        fs.writeFileSync("figures.json", JSON.stringify(bench.results));
      }
    }
    main().catch(console.error);`,
  "four.bench.ts": `import { beforeAll, bench, describe } from "vitest"; import { must } from "@/check";
    let [all, own]: boolean[] = [];
    describe("outer", async () => {
      beforeAll(() => { all = true; });
      await null;
      describe("inner", () => bench("hooked", () => must(all && own), { setup() { own = true; } }));
      bench("throws", () => must(false));
    });`,
  "five.bench.ts": `import { expect, test } from "vitest";
    test("pair", async ({ bench }) => {
      const both = await bench.compare(bench("a", () => 1), bench("b", { beforeEach() {} }, () => 2), { time: 1e9 });
      expect(both.get("a")).toBeFasterThan(both.get("b"));
      await bench("c", async () => both.get("a").latency.mean.toFixed()).run();
    });`,
  "figures.json": "the user's own",
};

it.for(everyRuntime())("runs a file of each kind as it stands, in %s", async ([runtime, missing], { skip }) => {
  skip(missing);
  const folder = folderWith(THREE_KINDS);
  const results = await sweep({ bench: ".", runtime }, folder);
  expect(tasksOf(results)).toEqual([
    ...["pair: a", "pair: b", "pair: c", "outer > inner: hooked"],
    "outer: throws: the task threw Error: out of order (at src/check.ts:1)",
    ...["size 4: sees its own size", "size 8: sees its own size"],
  ]);
  expect(results.map(({ callByCall }) => callByCall).slice(0, 3)).toEqual([undefined, true, true]);
  expect(results[0]).toMatchObject({ shape: "", precision: "", verified: false, benchFile: "five.bench.ts" });
  expect(readFileSync(join(folder, "figures.json"), "utf8")).toBe("the user's own");
});
