/** A worker for one first call. It imports the backend before the rest of the harness, so that nothing which the two share is loaded already. */
import type { Answering } from "../protocol.js";
import type { Clock } from "./job.js";
import { attempt } from "./job-commands.js";

export function firstSession(importModule: () => Promise<{ default?: unknown }>, now: Clock): Pick<Answering, "first"> {
  return {
    first: (trial) =>
      attempt(async () => {
        if (trial === undefined) throw new Error("a backend needs a case to run");
        const start = now();
        const module = await importModule();
        await module.default;
        const importMs = now() - start;
        const { firstResultMs } = await import("./first-result.js");
        return { status: "ok", ns: 1e6 * (importMs + (await firstResultMs(module, trial, now))) };
      }),
  };
}
