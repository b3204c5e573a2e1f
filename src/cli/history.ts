import type { Command } from "commander";
import { toJson } from "../formats/write/json.js";
import { history } from "../history/history.js";
import { checkOptions } from "../measure/options.js";
import { withOutputFolder } from "../output-folder.js";
import { historyPage } from "../report/pages/history.js";
import { historyToMarkdown, historyToTerminal } from "../report/text/history.js";
import { hasRegressed } from "../results/history.js";
import { MEASURING, withFlags } from "./flags.js";
import { catchInterrupts } from "./interrupt.js";
import { appendStepSummary } from "./step-summary.js";
import { print, progressPrinter, say } from "./terminal.js";

export function addHistory(program: Command): void {
  const command = program
    .command("history")
    .description("time a range of commits side by side, and name those that changed the speed")
    .argument("[range]", "such as v1.0..HEAD")
    .option("--versions <package@list>", "published versions in place of a range, such as gl-matrix@3.0.0,3.4.4");
  withFlags(command, ["points", "build", "threshold", "budget", "allowEmpty", ...MEASURING]).action(
    (range, { versions, points, build, threshold, budget, allowEmpty, ...flags }) => {
      const options = { ...checkOptions({ ...flags, signal: catchInterrupts() }), range, versions, points, build };
      return withOutputFolder(options.out, ["history.json", "history.md", "history.html"], async (folder) => {
        const found = await history({ ...options, threshold, budget }, { say, progress: progressPrinter() });
        if (!found.complete && found.rows.length === 0) return say("Interrupted before any case was timed.");
        print(historyToTerminal(found));
        const written = folder.write({
          "history.json": toJson(found),
          "history.md": historyToMarkdown(found),
          "history.html": historyPage(found),
        });
        appendStepSummary("history", (room) => historyToMarkdown(found, room));
        if (written) say(`Wrote history.json, history.md and history.html to ${folder.path}`);
        if (hasRegressed(found)) process.exitCode = 1;
        if (!found.undecided || allowEmpty) return;
        say(`matmark: ${found.undecided}; if that is expected, give --allow-empty`);
        process.exitCode = 2;
      });
    },
  );
}
