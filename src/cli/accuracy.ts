import type { Command } from "commander";
import { surveyAccuracy } from "../accuracy/survey.js";
import { toJson } from "../formats/write/json.js";
import { checkOptions } from "../measure/options.js";
import { defaultFolder, OutputFolder } from "../output-folder.js";
import { accuracyPage } from "../report/pages/accuracy.js";
import { accuracyNotes, accuracyTables } from "../report/text/accuracy.js";
import { plainText } from "../report/text/escape.js";
import { terminalGrid, wrapped } from "../report/text/table.js";
import { withFlags } from "./flags.js";
import { catchInterrupts } from "./interrupt.js";
import { print, progressPrinter, say } from "./terminal.js";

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
    .action(async ({ out = defaultFolder(), ...flags }) => {
      const options = checkOptions({ ...flags, signal: catchInterrupts() });
      const folder = new OutputFolder(out, ["accuracy.json", "accuracy.html"]);
      const accuracy = await surveyAccuracy(options, progressPrinter());
      const tables = accuracyTables(accuracy.rows).map((table) => `${table.title}\n${terminalGrid(table)}`);
      print(
        `${[
          ...tables,
          accuracyNotes(accuracy.rows)
            .map((note) => wrapped(plainText(note)))
            .join("\n"),
        ].join("\n\n")}\n`,
      );
      folder.write("accuracy.json", toJson(accuracy));
      folder.write("accuracy.html", accuracyPage(accuracy));
      say(`Wrote accuracy.json and accuracy.html to ${out}`);
      // Inaccuracy is what the survey is there to find; only a backend that could not be surveyed is a failure.
      if (accuracy.rows.some(({ status }) => status === "failed" || status === "wrong")) process.exitCode = 1;
    });
}
