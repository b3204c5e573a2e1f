import type { Command } from "commander";
import { checkOptions } from "../measure/options.js";
import { regress } from "../regress/regress.js";
import { publishComparison } from "./comparison-output.js";
import { MEASURING, withFlags } from "./flags.js";
import { catchInterrupts } from "./interrupt.js";
import { progressPrinter, say } from "./terminal.js";

export function addRegress(program: Command): void {
  const command = program
    .command("regress")
    .description("time a base and the working tree side by side; fail if slower or broken")
    .requiredOption(
      "--base <ref|dir>",
      "a git ref, a folder that stands for the current one, or npm:<package>@<version>",
    )
    .option("--head <ref|dir>", "the same for the other side (default: the working tree)");
  withFlags(command, ["build", "threshold", "budget", "allowEmpty", ...MEASURING]).action(
    ({ base, head, build, threshold, budget, allowEmpty, ...flags }) => {
      const options = checkOptions({ ...flags, signal: catchInterrupts() });
      return publishComparison(options.out, () =>
        regress({ ...options, base, head, build, threshold, budget, allowEmpty }, { say, progress: progressPrinter() }),
      );
    },
  );
}
