import { join } from "node:path";
import { expect, it } from "vitest";
import { launchBrowser } from "../../scripts/driven-chromium.js";
import { ROOT } from "../support/cli.js";
import { lacksChromium } from "../support/programs.js";

// As text, so that the test runner leaves its import alone.
const IN_THE_PAGE = `(async () => {
  const { loadBatch, loadResident } = await import("/kernel/index.js");
  const [resident, batch] = [await loadResident(), await loadBatch()];
  const a = resident.matrix(2, 2, "f64");
  const view = resident.view(a);
  batch.matrix(8, 8, "f64", 10000);
  view.set([4, 2, 2, 10]);
  resident.cholesky(2, "f64")(a, a);
  return [crossOriginIsolated, ...view];
})()`;

it.skipIf(lacksChromium())(
  "loads unbundled in a page that is not isolated, and keeps its views when memory grows",
  async () => {
    const browser = await launchBrowser();
    try {
      const page = await browser.newPage();
      await page.route("**/*", (route) => {
        const { pathname } = new URL(route.request().url());
        return route.fulfill(
          pathname === "/" ? { contentType: "text/html", body: "" } : { path: join(ROOT, "dist", pathname) },
        );
      });
      await page.goto("http://localhost/");
      expect(await page.evaluate(IN_THE_PAGE)).toEqual([false, 2, 0, 1, 3]);
    } finally {
      await browser.close();
    }
  },
);
