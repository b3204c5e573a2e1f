import { basename } from "node:path";
import type { Command } from "commander";
import { PRECISIONS } from "../backends/backend.js";
import { missingNatives, remedyFor } from "../backends/native/libraries.js";
import { findBackend, installCommand, isMissingPeer, NATIVE, PEER_NAMES } from "../backends/registry.js";
import { obtainBackends } from "../backends/releases.js";
import { SUITES } from "../benchmarks/select.js";
import { type Case, graphFor } from "../benchmarks/trial.js";
import { forCases, joinedBackends, loadCases } from "../benchmarks/workload.js";
import { checkOptions, type Options } from "../measure/options.js";
import type { Runtime } from "../measure/protocol.js";
import {
  type LoadedBackend,
  type Supervise,
  tryLoading,
  warningsAbout,
  withBackends,
  withSupervisors,
} from "../measure/schedule/backends.js";
import { loadTasks } from "../measure/schedule/bench-tasks.js";
import type { Supervisor } from "../measure/schedule/supervisor.js";
import { plainText } from "../report/text/escape.js";
import { terminalTable, wrapped } from "../report/text/table.js";
import { distinct, groupBy } from "../results/keys.js";
import { withFlags } from "./flags.js";
import { catchInterrupts } from "./interrupt.js";
import { print, say, warn } from "./terminal.js";

const knownOf = ({ host, source }: Supervisor, one: Case): ReturnType<NonNullable<Runtime["supports"]>> | undefined =>
  host.runtime.supports?.(source, graphFor(one), one.precision);

/** Such as "4x4 6x6", with the precision where a shape is not offered in every one of the backend's. */
async function supportOf({ supervisor, precisions }: LoadedBackend, cases: Case[]): Promise<string> {
  const supported: Case[] = [];
  const [composed, lacks] = [new Set<string>(), new Set<string>()];
  for (const one of cases) {
    const reply = await (knownOf(supervisor, one) ?? supervisor.beginCase()("supports", graphFor(one), one.precision));
    if (reply.status === "ok" && reply.manner.composed) composed.add(reply.manner.composed);
    if (reply.status === "ok") supported.push(one);
    else if (reply.status !== "unsupported") return `${reply.status}: ${reply.reason}`;
    else if (precisions.includes(one.precision)) lacks.add(reply.reason);
  }
  const everyPrecision = distinct(cases.map(({ precision }) => precision)).filter((each) =>
    precisions.includes(each),
  ).length;
  const shapes = [...groupBy(supported, ({ shape }) => shape)].map(([shape, own]) =>
    own.length < everyPrecision ? `${shape} (${own[0].precision})` : shape,
  );
  if (shapes.length > 0) return [shapes.join(" "), ...composed].join("; ");
  return supervisor.source.builtIn || lacks.size === 0 ? "unsupported" : `unsupported: ${[...lacks].join("; ")}`;
}

async function describe(backend: LoadedBackend, cases: Case[]): Promise<string> {
  await Promise.all(cases.map((one) => knownOf(backend.supervisor, one)));
  const rows: string[][] = [];
  for (const [name, own] of groupBy(cases, ({ operation }) => operation.name)) {
    rows.push([own[0].operation.suite, name, await supportOf(backend, own)]);
  }
  const { name, version, precisions, batch, ownMemory, supervisor } = backend;
  const offered = PRECISIONS.filter((each) => precisions.includes(each)).join(", ");
  const traits = [
    offered,
    batch > 1 && `throughput in batches of ${batch}`,
    ownMemory && "matrices in its own memory",
    PEER_NAMES.includes(supervisor.source.given) &&
      supervisor.host.runtime.name !== NATIVE &&
      "runs only if --backend names it",
  ];
  const title = `${name}${version && !supervisor.source.name ? ` ${version}` : ""}: ${traits.filter(Boolean).join("; ")}`;
  return `${wrapped(plainText(title))}\n${terminalTable({ head: ["suite", "operation", "shapes"], rows })}\n`;
}

/** Nobody asked for these, so one that is absent or does not load is no error. */
async function describePeers(options: Options, cases: Case[]): Promise<string[]> {
  if (options.runtime === NATIVE)
    return missingNatives().map((name) => `${wrapped(`${name}: optional, and not installed; ${remedyFor(name)}`)}\n`);
  return withSupervisors(options, (supervise) =>
    Promise.all(
      PEER_NAMES.map(async (name) => {
        if (isMissingPeer(name)) return `${name}: optional, and not installed; run: ${installCommand([name])}\n`;
        const loaded = await tryLoading(supervise(findBackend(name)));
        return typeof loaded === "string" ? `${wrapped(plainText(loaded))}\n` : describe(loaded, cases);
      }),
    ),
  );
}

async function listTasks(options: Options, supervise: Supervise): Promise<string[]> {
  const { tasks, warnings } = await loadTasks(options, supervise);
  warnings.forEach(warn);
  return [...groupBy(tasks, ({ key }) => key.operation)].map(([group, own]) => {
    const title =
      group.endsWith(basename(own[0].file)) || group.startsWith(own[0].file) ? group : `${group} (${own[0].file})`;
    const names = own.map(
      ({ key, source }) => `  ${key.backend}${"status" in source ? `: failed: ${source.reason}` : ""}`,
    );
    return [title, ...names].map((line) => `${plainText(line)}\n`).join("");
  });
}

export function addList(program: Command): void {
  withFlags(program.command("list"), ["suite", "operation", "backend", "bench", "filter", "runtime"])
    .description("show what each backend supports, or the tasks of bench files")
    .action(async (flags) => {
      const suite = flags.operation || flags.bench ? [] : SUITES;
      const options = checkOptions({ suite, ...flags, signal: catchInterrupts() });
      const cases = await loadCases(options);
      const found = await obtainBackends(joinedBackends(options.backend, cases, options.runtime), findBackend, {
        ...options,
        say,
      });
      const sources = found.map((each) => forCases(each, cases));
      const blocks = await withBackends(sources, options, async (backends, { runtime }, supervise) => {
        warningsAbout(backends, runtime).forEach(warn);
        return [
          ...(await Promise.all(backends.map((backend) => describe(backend, cases)))),
          ...(await listTasks(options, supervise)),
        ];
      });
      print(
        [...blocks, ...(flags.backend || cases.length === 0 ? [] : await describePeers(options, cases))].join("\n"),
      );
    });
}
