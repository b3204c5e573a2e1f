/** How long a backend that has just been imported takes to give one result. Only the time within its own functions counts. */
import { backendIn } from "../../backends/check.js";
import { boundMembers } from "../../backends/layout.js";
import { unpack } from "../../benchmarks/pool.js";
import type { Trial } from "../../benchmarks/trial.js";
import type { Clock } from "./job.js";
import { Loop } from "./loop.js";
import { checkOutputs } from "./verify.js";

export async function firstResultMs(module: { default?: unknown }, trial: Trial, now: Clock): Promise<number> {
  let ms = 0;
  const wrapped = new Map<unknown, unknown>();
  /** What a factory gives is timed too. A function that has two names stays one function. */
  function timed(member: unknown): unknown {
    if (typeof member !== "function") return member;
    const apply = (_: unknown, self: unknown, args: unknown[]): unknown => {
      const start = now();
      const result = Reflect.apply(member, self, args);
      ms += now() - start;
      return timed(result);
    };
    if (!wrapped.has(member)) wrapped.set(member, new Proxy(member, { apply }));
    return wrapped.get(member);
  }
  const backend = boundMembers(await backendIn(module));
  for (const [key, member] of Object.entries(backend)) Reflect.set(backend, key, timed(member));

  const [pool, size] = [unpack(trial.pool), backend.batch ?? 1];
  const inputs = pool.inputs.map((numbers, slot) => numbers.subarray(0, size * trial.pool.inputs[slot]));
  const loop = new Loop(backend, trial.graph, trial.precision, { size, inputs });
  loop.runOrRefuse(1, 0, 1);
  checkOutputs(loop, pool, 0);
  return ms;
}
