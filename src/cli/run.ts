import type { Command } from "commander";
import { checkOptions } from "../measure/options.js";
import { withOutputFolder } from "../output-folder.js";
import { toTerminal } from "../report/text/results.js";
import { isFaulty } from "../results/keys.js";
import { RUN_FILES, runWith } from "../run.js";
import { MEASURING, withFlags } from "./flags.js";
import { catchInterrupts } from "./interrupt.js";
import { print, progressPrinter, say } from "./terminal.js";

export function addRun(program: Command): void {
  withFlags(program.command("run"), MEASURING)
    .description("verify and time backends; write results.json, results.csv and report.html")
    .option("--details", "also print every interval, ratio and error, and the bytes allocated")
    .action(({ details, ...flags }) => {
      const options = checkOptions({ ...flags, signal: catchInterrupts() });
      return withOutputFolder(options.out, RUN_FILES, async (folder) => {
        const { data, written } = await runWith(options, folder, progressPrinter());
        if (data.results.length === 0) return say("Interrupted before any case finished.");
        const { figures, answer } = toTerminal(data, details);
        print(figures);
        if (written) say(`Wrote results.json, results.csv and report.html to ${folder.path}`);
        print(answer);
        if (data.results.some(isFaulty)) process.exitCode = 1;
      });
    });
}
