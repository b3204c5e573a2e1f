import { type Command, Option } from "commander";
import { readResults } from "../formats/read/results-file.js";
import { counted } from "../results/figures.js";
import { isTimed } from "../results/keys.js";
import { WRITERS } from "./export-formats.js";
import { READING, withFlags } from "./flags.js";
import { print, say } from "./terminal.js";

export function addExport(program: Command): void {
  withFlags(program.command("export <file>"), READING)
    .description("write stored or imported results to standard output in another format")
    .addOption(new Option("--format <name>", "the format to write").choices(Object.keys(WRITERS)).makeOptionMandatory())
    .action((file: string, flags) => {
      const data = readResults(file, flags, say);
      const { write, timedOnly } = WRITERS[flags.format];
      const untimed = data.results.filter((result) => !isTimed(result)).length;
      print(write(data));
      if (timedOnly && untimed > 0)
        say(`Left out ${counted(untimed, "result")} without a time, which ${flags.format} cannot hold.`);
    });
}
