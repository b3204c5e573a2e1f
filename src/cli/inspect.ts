import { join } from "node:path";
import type { Command } from "commander";
import { type BackendSource, findBackend } from "../backends/registry.js";
import { obtainBackends } from "../backends/releases.js";
import { caseName, type Trial, trialFor } from "../benchmarks/trial.js";
import { forCases, loadCases } from "../benchmarks/workload.js";
import { type Inspection, inspect } from "../inspect/inspect.js";
import { listed } from "../lists.js";
import { checkOptions, type Options } from "../measure/options.js";
import { withSupervisors } from "../measure/schedule/backends.js";
import { loadTasks } from "../measure/schedule/bench-tasks.js";
import { LOOP_NAME } from "../measure/worker/loop-source.js";
import { withOutputFolder } from "../output-folder.js";
import { plainText } from "../report/text/escape.js";
import { counted } from "../results/figures.js";
import { distinct } from "../results/keys.js";
import { UsageError } from "../usage-error.js";
import { withFlags } from "./flags.js";
import { catchInterrupts } from "./interrupt.js";
import { print, say } from "./terminal.js";

const FILE = "machine-code.txt";

const shown = (name: string): string => (name === LOOP_NAME ? "the timed loop" : name || "(anonymous)");

function findings({ batch, bytesPerCall, loopOptimised, functions, deoptimisations, listings }: Inspection): string[] {
  const inlined = loopOptimised ? (listings.find(({ name }) => name === LOOP_NAME)?.inlined ?? []) : [];
  const states = functions.map(({ primitive, name, optimised }) => {
    const state = inlined.includes(name)
      ? "optimised, inlined into the timed loop"
      : optimised
        ? "optimised"
        : "not optimised";
    return `${primitive}: ${state}`;
  });
  const steady = deoptimisations.reduce((total, each) => total + each.steady, 0);
  return [
    `allocation: ${bytesPerCall === undefined ? "not known" : `${counted(bytesPerCall, "byte")} per ${batch > 1 ? "matrix" : "call"}`}`,
    ...distinct(states),
    `the timed loop: ${loopOptimised ? "optimised" : "not optimised"}`,
    `deoptimisations after warm-up: ${steady === 0 ? "none" : steady}`,
    ...deoptimisations.map(
      (each) => `  ${shown(each.name)}: ${each.reason} (${each.warming} in warm-up, ${each.steady} after)`,
    ),
  ];
}

interface Subject {
  source: BackendSource;
  trial?: Trial;
  /** Takes the name that the backend gives itself. */
  title(backend?: string): string;
}

async function oneCase(options: Options): Promise<Subject> {
  const cases = await loadCases(options);
  if (cases.length > 1 || options.backend.length > 1) {
    throw new UsageError(
      "inspect takes one case: give one --backend, --operation and --shape, such as --backend fixed-simd --operation gemm --shape 6x6",
    );
  }
  const [found] = await obtainBackends(options.backend, findBackend, { ...options, say });
  const source = forCases(found, cases);
  return {
    source,
    trial: trialFor(cases[0], options.seed),
    title: (name = source.given) => `${caseName(cases[0])} ${source.name ?? name}`,
  };
}

async function oneTask(options: Options): Promise<Subject> {
  const { tasks } = await withSupervisors(options, (supervise) => loadTasks(options, supervise));
  const names = tasks.map(({ key }) => `${key.operation} > ${key.backend}`);
  if (tasks.length > 1 || options.operation.length > 0)
    throw new UsageError(`inspect takes one task and no operation: give a --filter that picks one of ${listed(names)}`);
  const [{ source }] = tasks;
  if ("status" in source) throw new UsageError(`cannot inspect ${names[0]}: ${source.reason}`);
  return { source, title: () => names[0] };
}

export function addInspect(program: Command): void {
  withFlags(program.command("inspect"), [
    "backend",
    "operation",
    "bench",
    "filter",
    "shape",
    "precision",
    "seed",
    "timeout",
    "out",
  ])
    .description("for one case or task in Node: bytes allocated, V8's optimisation and the machine code")
    .action(async ({ out, ...flags }) => {
      const options = checkOptions({ precision: "f64", ...flags, signal: catchInterrupts() });
      const subject = await (options.bench.length > 0 ? oneTask : oneCase)(options);
      return withOutputFolder(out, [FILE], async (folder) => {
        const result = await inspect(subject.source, subject.trial, options.timeout, options.signal);
        const title = subject.title("backend" in result ? result.backend : undefined);
        if ("status" in result) {
          if (result.status === "unsupported") throw new UsageError(`cannot inspect ${title}: it ${result.reason}`);
          print(`${plainText(`${title} is ${result.status}: ${result.reason}`)}\n`);
          process.exitCode = 1;
          return;
        }
        const { listings } = result;
        folder.write({
          [FILE]: listings.map(({ kind, name, text }) => `===== ${kind}: ${shown(name)} =====\n${text}\n`).join("\n"),
        });
        const counts = distinct(listings.map(({ kind }) => kind)).map((kind) =>
          counted(listings.filter((each) => each.kind === kind).length, `${kind} function`),
        );
        const lines = [
          ...findings(result),
          `machine code: ${join(folder.path, FILE)} (${counts.join(", ") || "V8 optimised nothing"})`,
        ];
        print(`${plainText(title)}\n${lines.map((line) => `  ${plainText(line)}\n`).join("")}`);
      });
    });
}
