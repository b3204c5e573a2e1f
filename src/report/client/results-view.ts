/** The switches of report.html, and all that they control. */
import { distinct, isTask } from "../../results/keys.js";
import { backendsIn } from "../../results/ranking.js";
import type { Result } from "../../results/schema.js";
import type { PageData } from "../pages/frame.js";
import { html } from "../pages/html.js";
import { append, chosen, download, element, radios, switchGroup } from "./dom.js";
import { addErrorPlots } from "./error-plot.js";
import { clear } from "./figure.js";
import { wireFinding } from "./find.js";
import { addGarbageTables } from "./garbage.js";
import { addOperations } from "./operations.js";
import { addRatioTables } from "./ratio-table.js";
import { addSizeCharts } from "./sizes.js";
import { addStoredRuns } from "./stored-runs.js";
import { coloursFor } from "./theme.js";
import type { ViewState } from "./view-state.js";

const AXES = ["auto", "log", "linear"] as const;

function wireCsvButtons(csv: string[][]): void {
  for (const button of document.querySelectorAll<HTMLElement>("[data-csv]")) {
    const [machine, run] = String(button.dataset.csv).split(" ").map(Number);
    button.addEventListener("click", () =>
      download("results.csv", URL.createObjectURL(new Blob([csv[machine][run]], { type: "text/csv" }))),
    );
  }
}

export function resultsView(
  app: HTMLElement,
  { machines, formulas, csv }: Extract<PageData, { kind: "results" }>,
): () => void {
  wireCsvButtons(csv);
  wireFinding();
  // The page has the tasks' latest times already, and only their history is drawn here.
  const all = machines.flatMap(({ runs }) =>
    runs.flatMap(({ results }) => results.filter((result) => !isTask(result))),
  );
  const backends = backendsIn(all);
  const colourOf = coloursFor(backends);
  const precisions = distinct(all.map(({ precision }) => precision).filter(Boolean))
    .sort()
    .reverse();
  const boxes = backends.map((backend, at) => ({
    value: String(at),
    label: html`<span class="swatch" style="background:${colourOf(backend)}"></span>${backend}`,
    checked: true,
  }));
  const switches = append(
    app,
    html`<form class="card switches" aria-label="Switches" autocomplete="off">
${precisions.length > 1 && radios("Precision", [...precisions, "all"])}${radios("Show", ["time", "ratio"])}${radios("Axis", [...AXES])}
${switchGroup("Backends", "checkbox", boxes)}</form>`,
  );
  if (all.length === 0) switches.style.display = "none";
  const [overview, area] = [element("#overview"), append(app, html`<div></div>`)];

  const redraw = (): void => {
    const [precision = "all"] = chosen(switches, "precision");
    const on = new Set(chosen(switches, "backends").map((at) => backends[Number(at)]));
    const shown = (result: Result): boolean => isTask(result) || on.has(result.backend);
    const state: ViewState = {
      axis: AXES.find((axis) => chosen(switches, "axis").includes(axis)) ?? "auto",
      ratio: chosen(switches, "show").includes("ratio"),
      inPrecision: (result) => precision === "all" || result.precision === precision || result.precision === "",
      colourOf,
    };
    const panels = machines.map(({ label, runs }) => ({
      label: machines.length > 1 ? label : undefined,
      results: runs[runs.length - 1].results.filter((result) => shown(result) && !isTask(result)),
    }));
    clear(overview);
    clear(area);
    const hasSizes = addSizeCharts(overview, panels, state);
    addOperations(area, hasSizes ? undefined : overview, panels, formulas, state);
    for (const machine of machines) addStoredRuns(area, machine, shown, state);
    if (all.length === 0) return;
    addRatioTables(area, panels);
    addGarbageTables(area, panels, state);
    addErrorPlots(area, panels, state);
  };
  switches.addEventListener("change", redraw);
  return redraw;
}
