import { join } from "node:path";
import type { Command } from "commander";
import { type ReadOptions, readResults, readResultsOrHistory } from "../formats/read/results-file.js";
import { withOutputFolder } from "../output-folder.js";
import { historyPage } from "../report/pages/history.js";
import { resultsPage } from "../report/pages/results.js";
import { plainText } from "../report/text/escape.js";
import { historyToTerminal } from "../report/text/history.js";
import { counted } from "../results/figures.js";
import { distinct } from "../results/keys.js";
import { machinesOf, type Source } from "../results/merge.js";
import { READING, withFlags } from "./flags.js";
import { print, say, warn } from "./terminal.js";

interface Drawing {
  page: string;
  summary: string;
  warnings: string[];
}

function drawingOf(files: string[], options: ReadOptions): Drawing {
  const read = files.length === 1 ? readResultsOrHistory : readResults;
  const sources: Source[] = [];
  for (const file of files) {
    const data = read(file, options, say);
    if (data.format === "matmark-history")
      return { page: historyPage(data), summary: historyToTerminal(data), warnings: [] };
    sources.push({ file, data });
  }
  const machines = machinesOf(sources);
  const lines = machines.map(({ label, runs }) => {
    const count = runs.reduce((total, { results }) => total + results.length, 0);
    return `${counted(count, "benchmark")} in ${counted(runs.length, "run")} on ${plainText(label)}\n`;
  });
  return {
    page: resultsPage(machines),
    summary: lines.join(""),
    warnings: machines.flatMap(({ warning }) => warning ?? []),
  };
}

export function addReport(program: Command): void {
  withFlags(program.command("report <files...>"), ["out", ...READING])
    .description("draw stored or imported results, or a history, as report.html")
    .action((files: string[], { out, ...flags }) => {
      const { page, summary, warnings } = drawingOf(distinct(files), flags);
      return withOutputFolder(out, ["report.html"], (folder) => {
        if (!folder.write({ "report.html": page })) return;
        print(summary);
        warnings.forEach(warn);
        say(`Wrote ${join(folder.path, "report.html")}`);
      });
    });
}
