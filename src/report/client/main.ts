/** The script of every page. It redraws the whole view whenever a switch or the theme changes. */
import type { PageData } from "../pages/frame.js";
import { accuracyView } from "./accuracy-view.js";
import { comparisonView } from "./comparison-view.js";
import { element } from "./dom.js";
import { historyView } from "./history-view.js";
import { resultsView } from "./results-view.js";
import { onThemeChange } from "./theme.js";

const data: PageData = JSON.parse(element("#data").textContent ?? "");
const app = element("#app");

function view(): () => void {
  if (data.kind === "results") return resultsView(app, data);
  if (data.kind === "comparison") return comparisonView(app, data.comparison);
  return data.kind === "history" ? historyView(app, data.history) : accuracyView(app, data.rows);
}

const redraw = view();
redraw();
onThemeChange(redraw);
