import type { Command } from "commander";
import { checkOptions } from "../measure/options.js";
import { regress } from "../regress/regress.js";
import { comparisonOutput } from "./comparison-output.js";
import { MEASURING, withFlags } from "./flags.js";
import { catchInterrupts } from "./interrupt.js";
import { progressPrinter, say } from "./terminal.js";

export function addRegress(program: Command): void {
  const command = program
    .command("regress")
    .description("time a base and the working tree side by side; fail if slower or broken")
    .requiredOption("--base <ref|dir>", "a git ref, or a folder that stands for the current one")
    .option("--build <command>", "builds base, and a copy of the working tree");
  withFlags(command, ["threshold", "budget", ...MEASURING]).action(
    async ({ base, build, threshold, budget, ...flags }) => {
      const options = { ...checkOptions({ ...flags, signal: catchInterrupts() }), base, build, threshold, budget };
      const publish = comparisonOutput(options.out);
      publish(await regress(options, { say, progress: progressPrinter() }));
    },
  );
}
