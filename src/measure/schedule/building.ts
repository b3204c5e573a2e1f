/** Some runtimes compile each case before a worker can open it. That is under no time limit, and in no budget. */
import type { Entrant } from "./cells.js";
import type { Progress } from "./rounds.js";

export async function buildAll(entrants: Entrant[], onProgress: (progress: Progress) => void): Promise<void> {
  const builds = entrants.flatMap(
    ({ supervisor: { host, source }, trial }) => (trial && host.runtime.build?.(source, trial)) ?? [],
  );
  let done = 0;
  const counted = builds.map(async (build) => {
    await build;
    onProgress({ share: ++done / builds.length, doing: `compiling, ${done}/${builds.length} done` });
  });
  await Promise.all(counted);
}
