/** A round of `--calls first`. */
import { fileURLToPath } from "node:url";
import type { Trial } from "../../benchmarks/trial.js";
import { isTypeScript } from "../../loader/compile.js";
import type { Commands, Groundwork } from "../protocol.js";
import { Supervisor } from "./supervisor.js";

const PACKAGE_ENTRY = fileURLToPath(new URL("../../index.js", import.meta.url));

const known = new WeakMap<Supervisor, Groundwork>();

async function groundworkFor({ source, host }: Supervisor): Promise<Groundwork> {
  if (source.builtIn || source.bench) return {};
  const files = await new Supervisor(source, host).loadedFiles().catch((): string[] => []);
  return { needsLoader: files.some(isTypeScript), importsMatmark: files.includes(PACKAGE_ENTRY) };
}

/** matmark's loader slows every import, so a backend gets it only if it cannot do without. */
export async function firstCall(supervisor: Supervisor, trial?: Trial): Promise<ReturnType<Commands["first"]>> {
  const isKnown = known.has(supervisor);
  const groundwork = known.get(supervisor) ?? (await groundworkFor(supervisor));
  const reply = await supervisor.timeFirst(trial, groundwork);
  const triesAgain = reply.status === "failed" && !isKnown && !groundwork.needsLoader && !supervisor.source.builtIn;
  known.set(supervisor, triesAgain ? { ...groundwork, needsLoader: true } : groundwork);
  return triesAgain ? firstCall(supervisor, trial) : reply;
}
