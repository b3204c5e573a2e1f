/**
 * A run starts many processes on one file, and starting the compiler takes most of each one's time. So they share what
 * it has said, in a temporary folder of the run's.
 */
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { threadId } from "node:worker_threads";

/** The environment variable that names the folder. */
export const SHARED_FOLDER = "MATMARK_COMPILED";

/** What `work` gives must survive JSON, and depend on the question alone. */
export function remembered<T>(question: unknown, work: () => T): T {
  const folder = process.env[SHARED_FOLDER];
  if (!folder) return work();
  const { createHash }: typeof import("node:crypto") = createRequire(import.meta.url)("node:crypto");
  const file = join(
    folder,
    createHash("sha256")
      .update(JSON.stringify([process.cwd(), question]))
      .digest("hex"),
  );
  try {
    return JSON.parse(readFileSync(file, "utf8")).answer;
  } catch {
    const [answer, draft] = [work(), `${file}.${process.pid}.${threadId}`];
    try {
      writeFileSync(draft, JSON.stringify({ answer }));
      renameSync(draft, file);
    } catch {
      // The next process works it out again.
    }
    return answer;
  }
}
