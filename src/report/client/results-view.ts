/** The controls of report.html. They narrow the results, and the whole page is drawn from what is left. */
import { distinct, isTask } from "../../results/keys.js";
import type { MachineRuns } from "../../results/merge.js";
import { backendsIn } from "../../results/ranking.js";
import type { Result } from "../../results/schema.js";
import { answerCards } from "../pages/answer.js";
import type { PageData } from "../pages/frame.js";
import { type Content, html } from "../pages/html.js";
import { taskCards } from "../pages/tasks.js";
import { Controls, menu, radios, switchGroup } from "./controls.js";
import { append, download, element } from "./dom.js";
import { addErrorPlots } from "./error-plot.js";
import { clear, saveChartInView } from "./figure.js";
import { addGarbageTables } from "./garbage.js";
import { addOperations } from "./operations.js";
import { addRatioTables } from "./ratio-table.js";
import { addSizeCharts } from "./sizes.js";
import { addStoredRuns } from "./stored-runs.js";
import { type Colours, coloursFor } from "./theme.js";
import type { Panel, ViewState } from "./view-state.js";

type ResultsData = Extract<PageData, { kind: "results" }>;

const AXES = ["auto", "log", "linear"] as const;

function fieldsFor(results: Result[], colourOf: Colours): Content {
  const cases = results.filter((result) => !isTask(result));
  const precisions = distinct(cases.flatMap(({ precision }) => precision || []));
  const operations = distinct(results.map(({ operation }) => operation));
  const boxes = backendsIn(cases).map((backend): [string, Content] => [
    backend,
    html`<span class="swatch" style="background:${colourOf(backend)}"></span>${backend}`,
  ]);
  return [
    precisions.length > 1 && radios("Precision", ["all", ...precisions.sort().reverse()]),
    operations.length > 1 && menu("Operation", operations),
    results.some(isTask) &&
      html`<div class="field"><label for="find">Find a task</label><input type="search" id="find" name="find"></div>`,
    cases.length > 0 && [radios("Show", ["time", "ratio"]), radios("Axis", [...AXES])],
    html`<div class="saving"><button type="button" id="csv">Save CSV</button> <button type="button" id="png">Save PNG</button></div>`,
    cases.length > 0 && switchGroup("Backends", "checkbox", boxes),
  ];
}

function filterOf(controls: Controls): (result: Result) => boolean {
  const [[precision = "all"], [operation], [find = ""]] = ["precision", "operation", "find"].map((name) =>
    controls.chosen(name),
  );
  const [backends, words] = [new Set(controls.chosen("backends")), find.toLowerCase().split(/\s+/)];
  return (result) => {
    if (operation && result.operation !== operation) return false;
    if (isTask(result))
      return words.every((word) => `${result.operation} ${result.backend}`.toLowerCase().includes(word));
    return backends.has(result.backend) && (precision === "all" || [precision, ""].includes(result.precision));
  };
}

/** Each line says which machine and commit it is from. */
function saveCsv({ machines, csv }: ResultsData, isShown: (result: Result) => boolean): void {
  const lines = machines
    .flatMap(({ runs }) => runs)
    .flatMap(({ results }, run) =>
      results.flatMap((result, at) => (isShown(result) ? `${csv[run].lines[at]},${csv[run].about}` : [])),
    );
  const text = `${[csv[0].head, ...lines].join("\n")}\n`;
  download("results.csv", URL.createObjectURL(new Blob([text], { type: "text/csv" })));
}

function draw(app: HTMLElement, machines: MachineRuns[], formulas: Record<string, string>, state: ViewState): void {
  const { lead, terms } = answerCards(machines);
  const panels = machines.map(({ label, runs }): Panel => {
    const { results, settings } = runs[runs.length - 1];
    return {
      label: machines.length > 1 ? label : undefined,
      settings,
      results: results.filter((result) => !isTask(result)),
    };
  });
  const overview = append(app, html`${lead}<div></div>`);
  const area = append(app, html`${terms}${taskCards(machines)}<div></div>`);
  const hasSizes = addSizeCharts(overview, panels, state);
  addOperations(area, hasSizes ? undefined : overview, panels, formulas, state);
  for (const machine of machines) addStoredRuns(area, machine, state);
  addRatioTables(area, panels);
  addGarbageTables(area, panels);
  addErrorPlots(area, panels, state);
}

export function resultsView(app: HTMLElement, data: ResultsData, onChange: () => void): () => void {
  const all = data.machines.flatMap(({ runs }) => runs.flatMap(({ results }) => results));
  const colourOf = coloursFor(backendsIn(all.filter((result) => !isTask(result))));
  const controls = new Controls(fieldsFor(all, colourOf), onChange);
  element("#csv").addEventListener("click", () => saveCsv(data, filterOf(controls)));
  element("#png").addEventListener("click", saveChartInView);
  return () => {
    const isShown = filterOf(controls);
    const machines = data.machines.map((machine) => ({
      ...machine,
      runs: machine.runs.map((run) => ({ ...run, results: run.results.filter(isShown) })),
    }));
    const axis = AXES.find((each) => controls.chosen("axis").includes(each)) ?? "auto";
    clear(app);
    if (all.some(isShown))
      draw(app, machines, data.formulas, { axis, ratio: controls.chosen("show")[0] === "ratio", colourOf });
    else append(app, html`<p class="notice">Nothing is selected. Tick a backend, or widen the choices above.</p>`);
    element("#csv").toggleAttribute("disabled", !all.some(isShown));
    element("#png").toggleAttribute("disabled", app.querySelector("canvas") === null);
  };
}
