/** Saves the reference report's first chart as the README's picture. */
import { pathToFileURL } from "node:url";
import { launchBrowser } from "../src/measure/runtimes/browser.js";

const browser = await launchBrowser();
const page = await browser.newPage({ viewport: { width: 760, height: 1000 }, deviceScaleFactor: 1.5 });
await page.goto(pathToFileURL("results/reference/report.html").href);
await page.addStyleTag({ content: "figure :is(button, details) { display: none }" });
await page.locator("figure").first().screenshot({ path: "results/reference/gemm.png" });
await browser.close();
