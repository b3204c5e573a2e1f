import type { Command } from "commander";
import { surveyAccuracy } from "../accuracy/survey.js";
import { toJson } from "../formats/write/json.js";
import { checkOptions } from "../measure/options.js";
import { withOutputFolder } from "../output-folder.js";
import { accuracyPage } from "../report/pages/accuracy.js";
import { accuracyNotes, accuracyTables } from "../report/text/accuracy.js";
import { accuracyFindings } from "../report/text/accuracy-summary.js";
import { plainText } from "../report/text/escape.js";
import { terminalGrid, wrapped } from "../report/text/table.js";
import { withFlags } from "./flags.js";
import { catchInterrupts } from "./interrupt.js";
import { print, progressPrinter, say, warn } from "./terminal.js";

export function addAccuracy(program: Command): void {
  withFlags(program.command("accuracy"), [
    "operation",
    "shape",
    "precision",
    "backend",
    "seed",
    "timeout",
    "runtime",
    "out",
  ])
    .description(
      "show each backend's errors in inversions and decompositions as inputs get harder; write accuracy.json and accuracy.html",
    )
    .action(({ out, ...flags }) => {
      const options = checkOptions({ ...flags, signal: catchInterrupts() });
      return withOutputFolder(out, ["accuracy.json", "accuracy.html"], async (folder) => {
        const accuracy = await surveyAccuracy(options, progressPrinter(), warn);
        const tables = accuracyTables(accuracy.rows).map((table) => `${table.title}\n${terminalGrid(table)}`);
        const findings = accuracyFindings(accuracy.rows).map(({ label, text }) => `${label}: ${text}`);
        const paragraphs = [accuracyNotes(accuracy.rows), findings].map((lines) =>
          lines.map((line) => wrapped(plainText(line), 2)).join("\n"),
        );
        print(`${[...tables, ...paragraphs].join("\n\n")}\n`);
        if (folder.write({ "accuracy.json": toJson(accuracy), "accuracy.html": accuracyPage(accuracy) }))
          say(`Wrote accuracy.json and accuracy.html to ${folder.path}`);
        // Inaccuracy is what the survey is there to find; only a backend that could not be surveyed is a failure.
        if (accuracy.rows.some(({ status }) => status === "failed" || status === "wrong")) process.exitCode = 1;
      });
    });
}
