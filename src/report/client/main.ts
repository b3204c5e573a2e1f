/** The script of every page. It redraws the whole view whenever a switch or the theme changes. */
import type { PageData } from "../pages/frame.js";
import { accuracyView } from "./accuracy-view.js";
import { comparisonView } from "./comparison-view.js";
import { element } from "./dom.js";
import { resultsView } from "./results-view.js";
import { onThemeChange } from "./theme.js";

const data: PageData = JSON.parse(element("#data").textContent ?? "");
const app = element("#app");

const redraw =
  data.kind === "results"
    ? resultsView(app, data)
    : data.kind === "comparison"
      ? comparisonView(app, data.comparison)
      : accuracyView(app, data.rows);

redraw();
onThemeChange(redraw);
