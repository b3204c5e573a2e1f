import type { Command } from "commander";
import { history } from "../history/history.js";
import { checkOptions } from "../measure/options.js";
import { withOutputFolder } from "../output-folder.js";
import { historyPage } from "../report/pages/history.js";
import { historyToMarkdown, historyToTerminal } from "../report/text/history.js";
import { type History, hasRegressed } from "../results/history.js";
import { MEASURING, withFlags } from "./flags.js";
import { catchInterrupts } from "./interrupt.js";
import { type Publication, publish, publishedFiles } from "./publish.js";
import { progressPrinter, say } from "./terminal.js";

const HISTORY: Publication<History> = {
  name: "history",
  terminal: historyToTerminal,
  markdown: historyToMarkdown,
  page: historyPage,
};

export function addHistory(program: Command): void {
  const command = program
    .command("history")
    .description("time a range of commits side by side, and name those that changed the speed")
    .argument("[range]", "such as v1.0..HEAD")
    .option("--versions <package@list>", "published versions in place of a range, such as gl-matrix@3.0.0,3.4.4");
  withFlags(command, ["points", "build", "threshold", "budget", "allowEmpty", ...MEASURING]).action(
    (range, { versions, points, build, threshold, budget, allowEmpty, ...flags }) => {
      const options = { ...checkOptions({ ...flags, signal: catchInterrupts() }), range, versions, points, build };
      return withOutputFolder(options.out, publishedFiles(HISTORY), async (folder) => {
        const found = await history({ ...options, threshold, budget }, { say, progress: progressPrinter() });
        if (!found.complete && found.rows.length === 0) return say("Interrupted before any case was timed.");
        publish(folder, HISTORY, found);
        if (hasRegressed(found)) process.exitCode = 1;
        if (!found.undecided || allowEmpty) return;
        say(`matmark: ${found.undecided}; if that is expected, give --allow-empty`);
        process.exitCode = 2;
      });
    },
  );
}
