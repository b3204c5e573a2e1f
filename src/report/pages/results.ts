/** report.html. What the switches change is drawn by the page's script; the rest is written here. */
import { OPERATIONS } from "../../benchmarks/registry.js";
import { toCsv } from "../../formats/write/csv.js";
import { counted } from "../../results/figures.js";
import { methodNumber } from "../../results/machine.js";
import type { MachineRuns, Run } from "../../results/merge.js";
import { shellWord } from "../text/escape.js";
import { answer } from "./answer.js";
import { environmentList, page } from "./frame.js";
import { type Html, html, notices } from "./html.js";
import { taskCards } from "./tasks.js";

/** The command that repeats a run, if matmark made it. Merged shards are repeated whole. */
export function commandFor({ settings, environment, shards }: Run): string | undefined {
  if (settings.seed === undefined) return undefined;
  const { suite, operation, bench, filter, shape, precision, backend = [], seed, quick, timeout } = settings;
  const flags = {
    suite,
    operation,
    bench,
    filter,
    shape,
    precision,
    backend,
    seed,
    timeout,
    runtime: environment.runtime,
    shard: shards.length === 1 ? shards[0] : undefined,
  };
  const words = Object.entries(flags).flatMap(([flag, value]) => {
    const values = [value ?? []].flat().map(String);
    return (values.some((each) => each.includes(",")) ? values : [values.join(",")]).flatMap((each) =>
      each ? [`--${flag}`, each] : [],
    );
  });
  return ["npx", "matmark", "run", ...words, ...(quick ? ["--quick"] : [])].map(shellWord).join(" ");
}

function runFacts(run: Run, machine: number, at: number): Html {
  const command = commandFor(run);
  const { processes, rounds, roundMs } = run.settings;
  const more = {
    Method:
      processes !== undefined &&
      `Number ${methodNumber(run.settings)}: ${processes} fresh processes for each backend or task, each with ${rounds} rounds of ${roundMs} ms for each case`,
    Files: `${run.files.join(", ")} (${counted(run.results.length, "benchmark")})`,
    "To repeat": command && html`<code>${command}</code>`,
  };
  return html`<div class="card">${environmentList(run.environment, more)}<button type="button" data-csv="${machine} ${at}">Save the data as CSV</button></div>`;
}

export function resultsPage(machines: MachineRuns[]): string {
  const several = machines.length > 1;
  const answers = machines.map(({ label, runs }) => {
    const latest = runs.length > 1 && `, from the latest of ${runs.length} runs`;
    return { machine: html`<p class="machine">On ${label}${latest}</p>`, ...answer(runs[runs.length - 1]) };
  });
  const body = html`${answers.map(({ machine, lead, terms }) => html`<section class="card answer">${(several || !terms) && machine}${lead}</section>`)}
<div id="overview"></div>
${several && notices(["These results come from different machines or runtimes. They stand side by side and are never pooled."])}
${notices(machines.flatMap(({ warning }) => warning ?? []))}
${answers.map(({ machine, terms }) => terms && html`<section class="card">${machine}${terms}</section>`)}
${taskCards(machines)}
<div id="app"></div>
<h2>How it was run</h2>
${machines.map(({ runs }, machine) => runs.map((run, at) => runFacts(run, machine, at)))}`;
  // A user's formula may have a built-in operation's name.
  const own = machines.flatMap(({ runs }) => runs.flatMap(({ settings }) => settings.formulas ?? []));
  const formulas = Object.fromEntries(
    OPERATIONS.flatMap(({ name, summary }) => (own.includes(name) ? [] : [[name, summary]])),
  );
  return page("matmark report", body, {
    kind: "results",
    machines,
    formulas,
    csv: machines.map(({ runs }) => runs.map(toCsv)),
  });
}
