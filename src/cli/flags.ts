/** The flags that several commands share, each defined once. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { SUITES } from "../benchmarks/select.js";
import { DEFAULT_THRESHOLD } from "../results/verdict.js";

function list(flags: string, description: string): Option {
  return new Option(flags, description).argParser((value, earlier: string[] = []) => [...earlier, value]);
}

function number(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text) => {
    const value = Number(text.replace(/%$/, ""));
    if (text.trim() === "" || !Number.isFinite(value) || value < 0)
      throw new InvalidArgumentError("Give a number, 0 or more.");
    return value;
  });
}

const FLAGS = {
  suite: () => list("--suite <names>", `${SUITES.join(", ")} (default: core)`),
  operation: () =>
    list("--operation <names>", "operations from any suite, such as gemm, or formula files, folders or globs"),
  bench: () => list("--bench <files...>", "bench files for tinybench or vitest: files, folders or globs"),
  filter: () => new Option("--filter <regex>", "only the bench files' tasks whose group or name matches"),
  shape: () => list("--shape <shapes>", "such as 4x4 or 6x8"),
  precision: () => list("--precision <names>", "f64, f32"),
  backend: () =>
    list("--backend <names>", "built-in names or paths to backend files (default: all but the optional ones)"),
  seed: () => number("--seed <n>", "seeds the inputs and the order of rounds (default: 1)"),
  quick: () => new Option("--quick", "fewer and shorter rounds, so wider intervals"),
  timeout: () => number("--timeout <seconds>", "for one backend on one case (default: 20)"),
  runtime: () => new Option("--runtime <name>", "node, bun, chromium, firefox or native (default: node)"),
  calls: () =>
    new Option("--calls <kind>", "independent, dependent (latency) or first (with the import) (default: independent)"),
  shard: () => new Option("--shard <I/N>", "only the I-th of N shares of the cases"),
  out: () => new Option("--out <dir>", "where the files go (default: results/<time>)"),
  build: () => new Option("--build <command>", "builds each side, away from the working tree"),
  points: () => number("--points <n>", "how many commits or versions the trend is drawn through (default: 8)"),
  threshold: () =>
    number("--threshold <percent>", `the change that counts as slower or faster (default: ${DEFAULT_THRESHOLD})`),
  budget: () =>
    number("--budget <seconds>", "stop sampling unsure cases after this long (default: 2.5 a case, at least 30)"),
  allowEmpty: () => new Option("--allow-empty", "pass even though no case was timed on both sides"),
  namePattern: () =>
    new Option(
      "--name-pattern <regex>",
      "maps Google Benchmark names, by groups named operation, backend, shape, precision",
    ),
  encoding: () =>
    new Option("--encoding <name>", "the code page of files that are not Unicode (default: windows-1252)"),
};

type Flag = keyof typeof FLAGS;

export const MEASURING: Flag[] = [
  "suite",
  "operation",
  "bench",
  "filter",
  "shape",
  "precision",
  "backend",
  "seed",
  "quick",
  "timeout",
  "runtime",
  "calls",
  "shard",
  "out",
];
export const READING: Flag[] = ["namePattern", "encoding"];

export function withFlags(command: Command, flags: Flag[]): Command {
  for (const flag of flags) command.addOption(FLAGS[flag]());
  return command;
}
