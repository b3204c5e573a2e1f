#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { ownPackage } from "../backends/packages.js";
import { fieldOf } from "../language/describe.js";
import { messageOf, UsageError } from "../usage-error.js";
import { addAccuracy } from "./accuracy.js";
import { addCompare } from "./compare.js";
import { addCompile } from "./compile.js";
import { addExport } from "./export.js";
import { addHistory } from "./history.js";
import { addInspect } from "./inspect.js";
import { interruptCode } from "./interrupt.js";
import { addList } from "./list.js";
import { addRegress } from "./regress.js";
import { addReport } from "./report.js";
import { addRun } from "./run.js";
import { say } from "./terminal.js";

process.stderr.on("error", () => {});
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may leave early.
  if (error.code === "EPIPE" || (error.code === "EIO" && process.stdout.isTTY)) return;
  // The command goes on, since it may still have files to write.
  process.stdout.removeAllListeners("error").on("error", () => {});
  say(`matmark: cannot write to standard output: ${error.message}`);
  process.on("exit", () => {
    process.exitCode = 2;
  });
});

const program = new Command("matmark")
  .description("Verifies and times matrix libraries at small fixed sizes, guards your own, and compiles formulas.")
  .version(ownPackage("matmark")?.version ?? "")
  .configureOutput({ outputError: (text) => say(`matmark: ${text.trim().replace(/^error: /, "")}`) })
  .exitOverride();
for (const add of [
  addRun,
  addList,
  addRegress,
  addHistory,
  addCompare,
  addReport,
  addExport,
  addAccuracy,
  addInspect,
  addCompile,
]) {
  add(program);
}

try {
  await program.parseAsync();
} catch (error) {
  if (interruptCode()) say("Interrupted.");
  // The system's refusals, such as a full disk, are the user's to mend too.
  else if (error instanceof UsageError || fieldOf(error, "syscall")) say(`matmark: ${messageOf(error)}`);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
}
process.exitCode = interruptCode() ?? process.exitCode;
