import type { Command } from "commander";
import { readResults } from "../formats/read/results-file.js";
import { compareStored } from "../results/compare-stored.js";
import { comparisonOutput } from "./comparison-output.js";
import { READING, withFlags } from "./flags.js";
import { say } from "./terminal.js";

export function addCompare(program: Command): void {
  withFlags(program.command("compare <base> <head>"), ["threshold", "out", ...READING])
    .description("compare two stored results")
    .option("--across-machines", "fail on a slower case even if the CPU, OS or runtime differs")
    .action((base: string, head: string, flags) => {
      const comparison = compareStored(
        readResults(base, flags, say),
        readResults(head, flags, say),
        [base, head],
        flags,
      );
      comparisonOutput(flags.out)(comparison);
    });
}
