import type { Command } from "commander";
import { readResults } from "../formats/read/results-file.js";
import { compareStored } from "../results/compare-stored.js";
import { publishComparison } from "./comparison-output.js";
import { READING, withFlags } from "./flags.js";
import { say } from "./terminal.js";

export function addCompare(program: Command): void {
  withFlags(program.command("compare <base> <head>"), ["threshold", "allowEmpty", "out", ...READING])
    .description("compare two stored results")
    .option("--across-machines", "fail on a slower case even if the CPU, OS or runtime differs")
    .action((base: string, head: string, flags) => {
      const [before, after] = [base, head].map((file) => readResults(file, flags, say));
      return publishComparison(flags.out, () => compareStored(before, after, [base, head], flags));
    });
}
