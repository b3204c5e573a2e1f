import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, BrowserContext } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { launchBrowser } from "../../scripts/driven-chromium.js";
import { compare } from "../../src/compare.js";
import { readResultsOrHistory } from "../../src/formats/read/results-file.js";
import { comparisonPage } from "../../src/report/pages/comparison.js";
import { historyPage } from "../../src/report/pages/history.js";
import { resultsPage } from "../../src/report/pages/results.js";
import { machinesOf } from "../../src/results/merge.js";
import { spyOnCanvases } from "../support/canvas-spy.js";
import { folderWith, matmark } from "../support/cli.js";
import { lacksChromium } from "../support/programs.js";
import { document as resultsDocument, timed, untimed } from "../support/results.js";

const HOSTILE = 'sum<float></script><img src=x onerror="window.hacked=1">';
const run = resultsDocument(
  [
    ...[timed("fixed-simd", 10), timed("ml-matrix", 400), timed(HOSTILE, 50), timed("fixed-batch", 5, { batch: 64 })],
    ...[timed("fixed-simd", 30, { shape: "6x6" }), untimed("ml-matrix", "wrong", { shape: "6x6", reason: HOSTILE })],
    timed("fixed-simd", 7.5, { precision: "f32" }),
  ],
  { commit: "bbbbbbbbbb", time: "2026-02-01" },
  { backend: ["my lib.mjs", "fixed-simd"] },
);
const reportOf = (...documents) => resultsPage(machinesOf(documents.map((data, at) => ({ file: `${at}.json`, data }))));

const reference = JSON.parse(readFileSync(new URL("../../results/reference/results.json", import.meta.url), "utf8"));

it("keeps the reference run's report under 1 MB, and grows in step with the rows", () => {
  const sizeFor = (copies) => {
    const results = Array.from({ length: copies }, (_, copy) =>
      reference.results.map((result) => ({ ...result, operation: result.operation + copy })),
    );
    return Buffer.byteLength(reportOf({ ...reference, results: results.flat() }));
  };
  expect(sizeFor(1)).toBeLessThan(1e6);
  expect(sizeFor(10)).toBeLessThan(10 * sizeFor(1));
});

describe.skipIf(lacksChromium())("in Chromium", () => {
  let browser: Browser;
  let context: BrowserContext;
  let troubles = [];
  beforeAll(async () => {
    browser = await launchBrowser();
    context = await browser.newContext();
  });
  afterAll(() => browser?.close());
  // No page may throw, complain or ask the network for anything.
  afterEach(async () => {
    expect(troubles).toEqual([]);
    await Promise.all(context.pages().map((page) => page.close()));
  });

  async function open(html, { viewport, colorScheme } = {}) {
    const file = join(folderWith(), "page.html");
    writeFileSync(file, html);
    const page = await context.newPage();
    if (viewport) await page.setViewportSize(viewport);
    if (colorScheme) await page.emulateMedia({ colorScheme });
    troubles = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("console", (message) => troubles.push(message.text()));
    page.on("request", (request) => /^(blob|data):|page\.html$/.test(request.url()) || troubles.push(request.url()));
    await page.addInitScript(spyOnCanvases);
    await page.goto(pathToFileURL(file).href);
    return page;
  }

  /** The first chart is that of sizes, where there is one, and the bars come next. */
  const written = (page, at = 0) =>
    page
      .locator("canvas")
      .nth(at)
      .evaluate((canvas) => canvas.written);
  const pixelsOf = (page, rgb) =>
    page
      .locator("canvas")
      .nth(1)
      .evaluate((canvas, wanted) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((_, at) => at % 4 === 0 && wanted.every((value, channel) => data[at + channel] === value))
          .length;
      }, rgb);
  const [BLUE, VERMILION] = [
    [0, 0x72, 0xb2],
    [0xd5, 0x5e, 0],
  ];

  it("shows first calls in milliseconds, in its charts and their tables", async () => {
    const page = await open(reportOf(resultsDocument([timed("gl-matrix", 13.1e6)], {}, { calls: "first" })));
    expect(await written(page)).toEqual(expect.arrayContaining(["13.1", "ms to the first result"]));
    expect(await page.locator("th, td").allTextContents()).toEqual(expect.arrayContaining(["ms", "13.1"]));
  });

  it("opens with the answer, draws the bars and explains each gap in its place", async () => {
    const page = await open(reportOf(run));
    expect(await page.locator(".scores th[scope=row]").allTextContents()).toContain(`${HOSTILE} yours`);
    expect(await written(page)).toEqual(expect.arrayContaining(["4x4", "6x6", "fixed-simd", "ml-matrix"]));
    expect(await written(page, 1)).toEqual(
      expect.arrayContaining([
        "10.0",
        "400",
        "5.00 (throughput)",
        "missing: not in the results",
        `wrong: ${HOSTILE}`,
        "ns per matrix, log scale",
      ]),
    );
    expect(await pixelsOf(page, BLUE)).toBeGreaterThan(500);
    expect(await page.locator(".ratios tbody tr").first().locator("td").allTextContents()).toEqual([
      "1.00×",
      "40.0×39.8–40.2",
      "5.00×4.98–5.02",
      "0.500×0.498–0.502",
    ]);
    expect(await page.textContent("code")).toBe(
      "npx matmark run --backend 'my lib.mjs,fixed-simd' --seed 1 --runtime node",
    );
  });

  it("lists 200 tasks by group within a phone's width, crowns none, and finds one by name", async () => {
    const task = { shape: "", precision: "", benchFile: "f.js", verified: false };
    const tasks = Array.from({ length: 199 }, (_, at) =>
      timed(`task ${at}`, 5 + at, { ...task, operation: `group ${at % 7}` }),
    );
    const page = await open(reportOf(resultsDocument([...tasks, untimed(HOSTILE, "failed", task)])), {
      viewport: { width: 390, height: 800 },
    });
    expect(await page.locator(".lead").allTextContents()).toEqual(["200 tasks in 8 groups, of which 1 failed."]);
    expect(await page.evaluate(() => [document.documentElement.scrollWidth, window.hacked])).toEqual([390, undefined]);
    await page.getByLabel("Find a task").fill("group 5 194");
    expect(await page.locator(".group tbody th:visible").allTextContents()).toEqual(["task 194"]);
  });

  it("has the whole answer on its first screen, with the advice folded away", async () => {
    const page = await open(reportOf(reference), { viewport: { width: 1280, height: 800 } });
    const { y, height } = await page.locator(".answer").boundingBox();
    expect(y + height).toBeLessThan(800);
    expect(await page.locator(".answer .more").count()).toBe(0);
    expect(await page.locator(".advice").first().isVisible()).toBe(false);
  });

  it("draws a backend's mark alike in every chart, whichever others are shown", async () => {
    const page = await open(reportOf(reference));
    const marksOf = async (backends) => {
      await page.goto(
        `${page.url().split("#")[0]}#precision=f64&operation=gemm&${backends.map((each) => `backends=${each}`).join("&")}`,
      );
      await page.reload();
      // The pixels of its colour in the key tell one shape from another.
      return page.locator("figure:has-text('error against time') canvas").evaluate((canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, 40);
        return data.filter((_, at) => at % 4 === 0 && data[at] === 0xd5 && data[at + 1] === 0x5e).length;
      });
    };
    const alone = await marksOf(["ml-matrix"]);
    expect(alone).toBeGreaterThan(20);
    expect(Math.abs((await marksOf(["fixed-js", "naive", "ml-matrix"])) / alone - 1)).toBeLessThan(0.25);
  });

  it.each([360, 1280])("cuts off no label at a width of %d", async (width) => {
    const named = reference.results.map((result) =>
      result.backend === "naive" ? { ...result, backend: "my-own-library (build/fast.mjs)" } : result,
    );
    const page = await open(reportOf({ ...reference, results: named }), { viewport: { width, height: 800 } });
    const cut = await page.locator("canvas").evaluateAll((all) => all.map((canvas) => canvas.cut));
    expect([cut.length > 6, cut.flat()]).toEqual([true, []]);
  });

  it("shows who leaves garbage, and how much", async () => {
    const counted = [timed("clean", 10, { bytesPerCall: 0 }), timed("litters", 50, { bytesPerCall: 1976 })];
    const page = await open(reportOf(resultsDocument(counted)));
    expect(await page.getByText("None from clean.").count()).toBe(1);
    expect(await page.getByLabel("Garbage").textContent()).toBe("byteslittersgemm 4x4 f641,980");
  });

  it("shows hostile names as text", async () => {
    const page = await open(reportOf(run));
    expect(await page.getByLabel(HOSTILE, { exact: true }).count()).toBe(1);
    expect(await page.evaluate(() => [window.hacked, document.images.length, document.scripts.length])).toEqual([
      undefined,
      0,
      2,
    ]);
  });

  it("sets three engines' charts in one row", async () => {
    const inEach = ["node", "chromium", "firefox"].map((runtime) => ({
      ...run,
      environment: { ...run.environment, runtime },
    }));
    const page = await open(reportOf(...inEach));
    const tops = await page.locator("figure").evaluateAll((all) => all.map((each) => each.getBoundingClientRect().top));
    expect(tops.filter((top) => top === tops[0])).toHaveLength(3);
  });

  it("follows its switches, from the keyboard too", async () => {
    const page = await open(reportOf(run));
    await page.getByLabel("time", { exact: true }).press("ArrowRight");
    expect(await written(page, 1)).toContain("40.0×");
    await page.getByLabel("linear").check();
    expect(await written(page)).toContain("time ÷ the fastest single call");
    expect(await pixelsOf(page, VERMILION)).toBeGreaterThan(500);
    await page.getByLabel("ml-matrix", { exact: true }).press("Space");
    expect(await pixelsOf(page, VERMILION)).toBe(0);
    await page.getByLabel("f32", { exact: true }).check();
    expect((await written(page)).filter((text) => /^\dx\d/.test(text))).toEqual(["4x4 f32"]);
  });

  it("shows a case's rounds on demand, and saves a chart and the data", async () => {
    const page = await open(reportOf(run));
    const saved = async (name) => {
      const [download] = await Promise.all([
        page.waitForEvent("download"),
        page.getByRole("button", { name }).first().click(),
      ]);
      return readFileSync(await download.path());
    };
    expect((await saved("Save PNG")).subarray(1, 4).toString()).toBe("PNG");
    expect((await saved("Save CSV")).toString()).toContain("gemm,4x4,f64,ml-matrix,1,ok,400,");
    await page.getByText("Numbers").nth(1).click();
    await page.getByRole("button", { name: "Rounds of gemm 4x4 f64 ml-matrix" }).click();
    expect(await page.textContent("dialog details")).toContain("200; 400; 800 ns");
  });

  it("fits a phone, and follows the colour scheme and its own button", async () => {
    const page = await open(reportOf(run), { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(await background()).toBe("rgb(20, 23, 28)");
    await page.click("#theme");
    expect(await background()).toBe("rgb(246, 247, 249)");
  });

  it("draws a history of commits, and sets another runtime beside them", async () => {
    const older = resultsDocument([timed("fixed-simd", 20)], { commit: "aaaaaaaaaa", time: "2026-01-01" });
    const page = await open(reportOf(run, older, resultsDocument([timed("fixed-simd", 99)], { runtime: "bun" })));
    expect(await page.textContent("#app > .notice")).toContain("never pooled");
    expect(await page.locator("figure .machine").nth(2).textContent()).toMatch(/^bun /);
    expect(await written(page, 2)).toContain("99.0");
    expect(await written(page, 4)).toEqual(expect.arrayContaining(["aaaaaaa 2026-01-01", "bbbbbbb 2026-02-01"]));
    expect(await page.textContent("body")).toContain("ordered only by the time when they were measured");
  });

  it("draws stored runs in the order of their commits, under their tags", async () => {
    const parent = { commit: "aaaaaaaaaa", commitDepth: 1, tags: ["v1.0"], time: "2026-03-01" };
    const child = { commit: "bbbbbbbbbb", commitDepth: 2, time: "2026-01-01" };
    const page = await open(reportOf(...[child, parent].map((each) => resultsDocument([timed("mine", 20)], each))));
    expect((await written(page, 1)).filter((text) => /^(v1|bbb)/.test(text))).toEqual(["v1.0", "bbbbbbb"]);
    expect(await page.textContent("figure:has-text('over 2 runs') .hint")).toContain(
      "The oldest commit is on the left",
    );
  });

  it("says on a phone's first screen what changed in 50 cases, and keeps a subject as text", async () => {
    const sample = readResultsOrHistory("test/samples/history-v1.json", {}, () => {});
    const [row] = sample.rows;
    const steps = row.steps.map((step) => ({ ...step, subjects: [HOSTILE] }));
    const rows = Array.from({ length: 50 }, (_, at) => ({ ...row, steps, operation: `op${at}` }));
    const page = await open(historyPage({ ...sample, rows }), { viewport: { width: 360, height: 640 } });
    expect(await page.textContent(".lead")).toMatch(/^From v1.0 to \w{7}: 50 slower; 150 steps$/);
    expect(await page.locator(".steps li").first().textContent()).toMatch(
      /^slower \+1\d\.\d% \w{7} sum<float>.*and 48 more$/s,
    );
    const { y, height } = await page.locator(".answer").boundingBox();
    expect(y + height).toBeLessThan(640);
    expect(await page.evaluate(() => [document.documentElement.scrollWidth, window.hacked])).toEqual([360, undefined]);
    await page.selectOption("select", "op49 6x6 f64 subject");
    expect(await written(page)).toEqual(
      expect.arrayContaining(["v1.0", steps[0].ids[0].slice(0, 7), "op49 6x6 f64 subject"]),
    );
  });

  it("draws a long report's charts as they come into view", async () => {
    const page = await open(
      reportOf(resultsDocument(Array.from({ length: 60 }, (_, at) => timed("a", 100 + at, { operation: `op${at}` })))),
    );
    await page.locator("canvas").nth(59).scrollIntoViewIfNeeded();
    await expect.poll(() => written(page, 59), { timeout: 20_000 }).toContain("159");
  });

  it("plots a comparison's ratios", async () => {
    const page = await open(
      comparisonPage(compare(run, { ...run, results: run.results.with(0, timed("fixed-simd", 20)) })),
    );
    expect(await page.textContent(".lead")).toBe("Failed: 1 slower, 6 same");
    expect(await written(page)).toEqual(expect.arrayContaining(["fixed-simd: +100.0%", "change in time"]));
  });

  it("plots accuracy against ε·κ", async () => {
    const { read } = await matmark([
      "accuracy",
      "--backend",
      "gl-matrix",
      "--shape",
      "4x4",
      "--precision",
      "f64",
      "--out",
      "out",
    ]);
    expect(await written(await open(read("out/accuracy.html")))).toEqual(
      expect.arrayContaining(["ε·κ", "gl-matrix", "condition number κ"]),
    );
  });
});
