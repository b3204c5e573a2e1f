import { join } from "node:path";
import type { Command } from "commander";
import { readResults } from "../formats/read/results-file.js";
import { withOutputFolder } from "../output-folder.js";
import { resultsPage } from "../report/pages/results.js";
import { plainText } from "../report/text/escape.js";
import { counted } from "../results/figures.js";
import { distinct } from "../results/keys.js";
import { machinesOf } from "../results/merge.js";
import { READING, withFlags } from "./flags.js";
import { print, say, warn } from "./terminal.js";

export function addReport(program: Command): void {
  withFlags(program.command("report <files...>"), ["out", ...READING])
    .description("draw stored or imported results as report.html")
    .action((files: string[], { out, ...flags }) => {
      const machines = machinesOf(distinct(files).map((file) => ({ file, data: readResults(file, flags, say) })));
      return withOutputFolder(out, ["report.html"], (folder) => {
        if (!folder.write({ "report.html": resultsPage(machines) })) return;
        for (const { label, warning, runs } of machines) {
          const count = runs.reduce((total, { results }) => total + results.length, 0);
          print(`${counted(count, "benchmark")} in ${counted(runs.length, "run")} on ${plainText(label)}\n`);
          if (warning) warn(warning);
        }
        say(`Wrote ${join(folder.path, "report.html")}`);
      });
    });
}
