/** The script of every page. It redraws the whole view whenever a control, the link or the theme changes. */
import type { PageData } from "../pages/frame.js";
import { accuracyView } from "./accuracy-view.js";
import { comparisonView } from "./comparison-view.js";
import { inFragment, keepInFragment } from "./controls.js";
import { element } from "./dom.js";
import { historyView } from "./history-view.js";
import { inPlace } from "./place.js";
import { resultsView } from "./results-view.js";

const data: PageData = JSON.parse(element("#data").textContent ?? "");
const [app, system] = [element("#app"), matchMedia("(prefers-color-scheme: dark)")];
const { dataset } = document.documentElement;

function view(): () => void {
  if (data.kind === "results") return resultsView(app, data, redraw);
  if (data.kind === "comparison") return comparisonView(app, data.comparison);
  return data.kind === "history" ? historyView(app, data.history, redraw) : accuracyView(app, data.rows, redraw);
}

const draw = view();

function redraw(): void {
  const chosen = inFragment().get("theme");
  dataset.theme = chosen === "dark" || chosen === "light" ? chosen : system.matches ? "dark" : "light";
  inPlace(draw);
}

redraw();
addEventListener("hashchange", redraw);
system.addEventListener("change", redraw);
element("#theme").addEventListener("click", () => {
  keepInFragment("theme", [dataset.theme === "dark" ? "light" : "dark"]);
  redraw();
});
