#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { ownPackage } from "../backends/packages.js";
import { UsageError } from "../usage-error.js";
import { addAccuracy } from "./accuracy.js";
import { addCompare } from "./compare.js";
import { addCompile } from "./compile.js";
import { addExport } from "./export.js";
import { addInspect } from "./inspect.js";
import { interruptCode } from "./interrupt.js";
import { addList } from "./list.js";
import { addRegress } from "./regress.js";
import { addReport } from "./report.js";
import { addRun } from "./run.js";
import { say } from "./terminal.js";

// A reader such as `head` may leave early.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE" && error.code !== "EIO") throw error;
  });
}

const program = new Command("matmark")
  .description("Verifies and times JavaScript matrix libraries at small fixed sizes.")
  .version(ownPackage("matmark")?.version ?? "")
  .configureOutput({ outputError: (text) => say(`matmark: ${text.trim().replace(/^error: /, "")}`) })
  .exitOverride();
for (const add of [
  addRun,
  addList,
  addRegress,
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
  else if (error instanceof UsageError) say(`matmark: ${error.message}`);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
}
process.exitCode = interruptCode() ?? process.exitCode;
