/** report.html. Its script draws the charts, and whatever the controls change. */
import { OPERATIONS } from "../../benchmarks/registry.js";
import { csvParts } from "../../formats/write/csv.js";
import { counted } from "../../results/figures.js";
import { methodNumber } from "../../results/machine.js";
import type { MachineRuns, Run } from "../../results/merge.js";
import { shellWord } from "../text/escape.js";
import { answerCards } from "./answer.js";
import { environmentList, type PageData, page } from "./frame.js";
import { type Html, html } from "./html.js";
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
    calls: settings.calls === "independent" ? undefined : settings.calls,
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

function runFacts(run: Run): Html {
  const command = commandFor(run);
  const { processes, rounds, roundMs, calls } = run.settings;
  const more = {
    Method:
      processes !== undefined &&
      `Number ${methodNumber(run.settings)}: ${calls === "first" ? `${processes * (rounds ?? 1)} fresh processes for each time` : `${processes} fresh processes for each backend or task, each with ${rounds} rounds of ${roundMs} ms for each case`}`,
    Files: `${run.files.join(", ")} (${counted(run.results.length, "benchmark")})`,
    "To repeat": command && html`<code>${command}</code>`,
  };
  return html`<div class="card">${environmentList(run.environment, more)}</div>`;
}

export function resultsPage(machines: MachineRuns[]): string {
  const runs = machines.flatMap((machine) => machine.runs);
  const { lead, terms } = answerCards(machines);
  const body = html`<div id="controls"></div>
<div id="app">${lead}${terms}${taskCards(machines)}</div>
<h2>How it was run</h2>
${runs.map(runFacts)}`;
  // A user's formula may have a built-in operation's name.
  const own = runs.flatMap(({ settings }) => settings.formulas ?? []);
  const formulas = Object.fromEntries(
    OPERATIONS.flatMap(({ name, summary }) => (own.includes(name) ? [] : [[name, summary]])),
  );
  const data: PageData = { kind: "results", machines, formulas, csv: runs.map(csvParts) };
  return page("matmark report", body, data, machines.length === 1 ? runs.at(-1)?.environment : undefined);
}
