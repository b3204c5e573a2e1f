// The pages as people use them, in each browser. Puppeteer drives them, since Playwright cannot drive a released Firefox.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "csv-parse/sync";
import { launch } from "puppeteer-core";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { compare } from "../../src/compare.js";
import { readResults, readResultsOrHistory } from "../../src/formats/read/results-file.js";
import { firefoxLaunch } from "../../src/measure/runtimes/browser/firefox.js";
import { CHROMIUM, FIREFOX, findExecutable } from "../../src/measure/runtimes/executable.js";
import { accuracyPage } from "../../src/report/pages/accuracy.js";
import { comparisonPage } from "../../src/report/pages/comparison.js";
import { historyPage } from "../../src/report/pages/history.js";
import { resultsPage } from "../../src/report/pages/results.js";
import { machinesOf } from "../../src/results/merge.js";
import { spyOnCanvases } from "../support/canvas-spy.js";
import { folderWith } from "../support/cli.js";
import { runtimesAmong } from "../support/programs.js";
import { document as resultsDocument, timed, untimed } from "../support/results.js";

const NAMES = ["fixed-simd", "fixed-js", "fused", "naive", "gl-matrix", "ml-matrix", "mathjs", "three", "a & b=c"];
const cases = ["f64", "f32"].flatMap((precision) =>
  ["gemm", "inversion"].flatMap((operation) =>
    ["4x4", "5x5", "6x6", "8x8"].map((shape) => ({ operation, shape, precision })),
  ),
);
/** Each backend takes twice as long as the one before it, but ours take half as long again at the inversion. */
const run = resultsDocument(
  cases.flatMap((one) =>
    NAMES.map((name, at) => timed(name, 10 * 2 ** at * (at < 4 && one.operation === "inversion" ? 1.5 : 1), one)),
  ),
  { commit: "abcdef0123" },
);
const reportOf = (data) => resultsPage(machinesOf([{ file: "results.json", data }]));
const PHONE = { width: 390, height: 800 };

const OPTIONS = {
  chromium: () => ({
    executablePath: findExecutable(CHROMIUM),
    args: ["--no-sandbox", "--disable-gpu", "--disable-quic"],
  }),
  firefox: () => ({
    browser: "firefox",
    executablePath: findExecutable(FIREFOX),
    env: { ...process.env, ...firefoxLaunch().env },
  }),
};

for (const [name, isMissing] of runtimesAmong("chromium", "firefox"))
  describe.skipIf(isMissing)(`in ${name}`, () => {
    const [downloadPath, troubles] = [folderWith(), []];
    let [browser, page] = [];
    beforeAll(async () => {
      browser = await launch(OPTIONS[name]());
      const context = await browser.createBrowserContext({ downloadBehavior: { policy: "allow", downloadPath } });
      page = await context.newPage();
      page.on("pageerror", (error) => troubles.push(error.message));
      await page.evaluateOnNewDocument(spyOnCanvases);
    });
    afterAll(() => browser?.close());
    afterEach(() => expect(troubles.splice(0)).toEqual([]));

    async function open(html, { fragment = "", viewport = { width: 1280, height: 800 } } = {}) {
      const file = join(folderWith(), "page.html");
      writeFileSync(file, html);
      await page.setViewport(viewport);
      await page.goto(pathToFileURL(file).href + fragment);
    }
    const texts = (selector) =>
      // biome-ignore lint/performance/useDomNodeTextContent: what a reader sees, without what is folded away
      page.$$eval(selector, (all) => all.map((each) => each.innerText.replace(/\s+/g, " ").trim()));
    const box = (selector) => page.$eval(selector, (each) => each.getBoundingClientRect().toJSON());
    const tick = (value) => page.click(`input[value="${value}"]`);
    const written = () => page.$$eval("canvas", (all) => all.flatMap((canvas) => canvas.written ?? []));
    const viewOf = async () => [
      await page.$eval("#app", (app) => app.textContent),
      await page.$$eval(":checked", (all) => all.map(({ value }) => value)),
    ];
    const NARROW = "#precision=f32&operation=inversion&backends=fixed-js&backends=gl-matrix&backends=a+%26+b%3Dc";

    it("has one set of controls at the top, which the whole page follows, and which a reload and a link keep", async () => {
      await open(reportOf(run));
      expect((await box("form")).bottom).toBeLessThan((await box(".answer")).top);
      expect(await texts("#app :is(select, input)")).toEqual([]);
      expect(await texts(".scores tbody tr")).toContainEqual(
        expect.stringMatching(/^fixed-js your own arrays( 6.5×){8}$/),
      );
      await tick("f32");
      await page.select("#operation", "inversion");
      for (const backend of NAMES.filter((each) => !/fixed-js|gl-|&/.test(each))) await tick(backend);
      expect(await texts(".scores tbody tr")).toEqual([
        "that library gl-matrix gl-matrix gl-matrix gl-matrix",
        "a & b=c yours 0.063× 0.063× 0.063× 0.063×",
        "fixed-js your own arrays 5.3× 5.3× 5.3× 5.3×",
      ]);
      const view = await viewOf();
      expect(view[0] + (await written())).not.toMatch(/f64|gemm|ml-matrix|fixed-simd/);
      expect(page.url()).toContain(NARROW);
      await page.reload();
      expect(await viewOf()).toEqual(view);
      await open(reportOf(run), { fragment: "#operation=none&precision=f16" });
      expect(await texts(".ratios tbody tr")).toHaveLength(16);
      await page.evaluate((hash) => Object.assign(location, { hash }) && null, NARROW);
      await expect.poll(viewOf, { timeout: 20_000 }).toEqual(view);
    });

    it("moves nothing else when a switch or the theme changes", async () => {
      await open(reportOf(run), { fragment: "#operation=inversion" });
      await page.click("figure summary");
      await page.evaluate(() => scrollTo(0, 700));
      const placeOf = async () => [
        await texts("h3"),
        await texts("figure:has(details[open]) h3"),
        await page.evaluate(() => scrollY),
      ];
      const place = await placeOf();
      expect(place.slice(1)).toEqual([["inversion f64: time against size"], 700]);
      for (const control of ['input[value="ratio"]', 'input[value="linear"]', "#theme"]) {
        await page.$eval(control, (each) => each.click());
        expect(await placeOf()).toEqual(place);
      }
      await page.reload();
      expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(20, 23, 28)");
    });

    it("says so when nothing is selected", async () => {
      await open(reportOf(resultsDocument([timed("mine", 10)])));
      await tick("mine");
      await page.reload();
      expect(await texts("#app > *")).toEqual([expect.stringMatching(/^Nothing is selected/)]);
    });

    it("marks a tie and what is unsure, explains both there, and gives the tie's own ratio", async () => {
      // The medians are 12% apart, but in most rounds the two differ by 1%.
      const rounds = (each) => ({ replicates: 3, roundsNs: [...each, ...each, ...each] });
      const tied = [timed("a", 100, rounds([50, 100, 200])), timed("b", 112, rounds([50.5, 112, 202]))];
      await open(reportOf(resultsDocument([...tied, timed("c", 900), timed("d", 910, { lowNs: 600, highNs: 1300 })])));
      expect(await written()).toEqual(expect.arrayContaining(["100 =", "112 =", "900 ?", "910 ?"]));
      const [card] = await texts("figure");
      expect(card).toMatch(/tie \(=\) if .* within 5% .* unsure \(\?\) if .* Ties: 4x4 f64, b ÷ a: 1.01×/);
    });

    it("keeps the ratio table's names in view on a phone, and shows that more follows", async () => {
      await open(reportOf(run), { viewport: PHONE });
      const cue = () => page.$eval(".frame:has(.ratios)", (frame) => getComputedStyle(frame, "::before").content);
      expect(await cue()).toContain("more");
      await page.$eval(".scroll:has(.ratios)", (each) => each.scrollTo(9999, 9999));
      const [frame, heading, label] = await Promise.all(
        [".scroll:has(.ratios)", ".ratios thead", ".ratios tbody tr:last-child th"].map(box),
      );
      expect(
        await page.$eval(".scroll:has(.ratios)", (each) => Math.min(each.scrollLeft, each.scrollTop)),
      ).toBeGreaterThan(50);
      expect([heading.top - frame.top, label.left - frame.left].map((gap) => Math.abs(gap) < 2)).toEqual([true, true]);
      await expect.poll(cue, { timeout: 20_000 }).toBe("none");
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390);
    });

    it("saves what is shown from beside the controls, in files that name the machine", async () => {
      await open(reportOf(run), { fragment: NARROW });
      const saved = async (button, file, isWhole) => {
        await page.click(`form ${button}`);
        const read = () =>
          existsSync(join(downloadPath, file)) ? readFileSync(join(downloadPath, file)) : Buffer.of();
        await expect.poll(() => isWhole(read()), { timeout: 30_000 }).toBe(true);
        return read();
      };
      const rows = parse(await saved("#csv", "results.csv", ({ length }) => length > 0), { columns: true });
      expect(rows).toHaveLength(12);
      for (const row of rows)
        expect(row).toMatchObject({
          operation: "inversion",
          precision: "f32",
          machine: "node 20.0.0, Test CPU, 4 CPUs",
          commit: "abcdef0123",
        });
      expect(readResults(join(downloadPath, "results.csv"), {}, () => {}).results).toHaveLength(12);

      expect(await written()).toEqual(expect.arrayContaining(["fixed-js", "gl-matrix"]));
      await page.evaluate(() => window.allWritten.splice(0));
      const picture = await saved("#png", "inversion-f32-time-against-size.png", (bytes) => bytes.includes("IEND"));
      expect(picture.readUInt32BE(20)).toBeGreaterThan((await box("canvas")).height + 60);
      expect(await page.evaluate(() => window.allWritten)).toEqual([
        "inversion f32: time against size",
        "node 20.0.0, Test CPU, 4 CPUs",
        expect.stringMatching(/^Lower is faster/),
      ]);
    });

    it("shows at once which of 188 cases are broken and slower, and folds the rest", async () => {
      const base = Array.from({ length: 188 }, (_, at) => timed("mine", 100, { operation: `op${at}` }));
      const head = base.map((each, at) =>
        timed("mine", { 50: 300, 90: 150, 20: 50 }[at] ?? 100, { operation: each.operation }),
      );
      head[170] = untimed("mine", "wrong", { operation: "op170" });
      await open(comparisonPage(compare(resultsDocument(base), resultsDocument(head))), { viewport: PHONE });
      expect(await texts(".lead, .steps li")).toEqual([
        "Failed: 1 broken, 2 slower, 1 faster, 184 same",
        "broken op170 4x4 f64 mine wrong: it is wrong",
        expect.stringMatching(/^slower \+200.0% op50 4x4 f64 mine \+19\d.\d% to \+20\d.\d%; from 100 ns to 300 ns$/),
        expect.stringMatching(/^slower \+50.0% op90 /),
        expect.stringMatching(/^faster −50.0% op20 /),
      ]);
      expect((await box(".steps:last-of-type")).bottom).toBeLessThan(PHONE.height);
      expect(await written()).toContain("mine: +200.0%");
      expect(await texts("#app > details:not([open])")).toEqual(["The other cases: 184 same"]);
      expect(await page.evaluate(() => document.documentElement.scrollHeight)).toBeLessThan(2500);
    });

    it("tells a library that loses its digits from one that misses a hard matrix, and breaks no number", async () => {
      const [right, wrong] = [
        { outcome: "accurate", pass: true, error: 1.2e-15 },
        { outcome: "wrong", pass: false, error: 8.3 },
      ];
      const rows = ["sound", "odd", "unstable", "fourth", "fifth"].flatMap((backend) => {
        const key = { backend, precision: "f64", shape: "4x4", status: "ok" };
        return [
          ...[10, 1e3, 1e6].map((condition) => ({
            ...key,
            kind: "a spectrum",
            condition,
            ...(backend === "unstable" && condition > 10 ? { ...wrong, error: 8.3e-6 * condition } : right),
          })),
          { ...key, kind: "tiny", ...(backend === "odd" ? wrong : right) },
        ];
      });
      await open(accuracyPage({ rows, environment: {}, settings: {} }), { viewport: PHONE });
      expect(await texts(".lead")).toEqual([
        "Sound inverses: sound, odd, fourth and fifth, at every condition number tried: up to κ = 1e6 in f64.",
        "Loses accuracy: in unstable, the inverse fails from κ = 1e3 in f64, and is 830% off at κ = 1e6 in f64.",
        "Right on every hard matrix: sound, unstable, fourth and fifth.",
        'Misses some hard matrices: odd, 1 of 1 (inversion of "tiny").',
      ]);
      expect(await texts("figure h3")).toEqual(["inversion f64: error with a spectrum"]);
      await page.click("figure summary");
      expect(
        new Set(await page.$$eval("figure tbody tr", (all) => all.map(({ offsetHeight }) => offsetHeight < 36))),
      ).toEqual(new Set([true]));
    });

    it("draws a history", async () => {
      await open(historyPage(readResultsOrHistory("test/samples/history-v1.json", {}, () => {})));
      expect(await written()).toEqual(expect.arrayContaining(["v1.0", "+10%"]));
    });
  });
