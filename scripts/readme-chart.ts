/** Saves the reference run's chart of two f64 products as the README's picture. */
import { readResults } from "../src/formats/read/results-file.js";
import { resultsPage } from "../src/report/pages/results.js";
import { caseLabel } from "../src/results/keys.js";
import { machinesOf } from "../src/results/merge.js";
import { launchBrowser } from "./driven-chromium.js";

const file = "results/reference";
const data = readResults(file, {}, console.error);
const results = data.results.filter((result) => ["gemm 4x4 f64", "gemm 8x8 f64"].includes(caseLabel(result)));

const browser = await launchBrowser();
const page = await browser.newPage({ viewport: { width: 760, height: 1000 }, deviceScaleFactor: 1.5 });
await page.setContent(resultsPage(machinesOf([{ file, data: { ...data, results } }])));
await page.addStyleTag({ content: "figure :is(button, details) { display: none }" });
await page
  .locator("figure")
  .filter({ has: page.getByRole("heading", { name: "gemm f64", exact: true }) })
  .screenshot({ path: `${file}/gemm.png` });
await browser.close();
