/** What `regress` and `compare` both do with their comparison. */
import { toJson } from "../formats/write/json.js";
import { withOutputFolder } from "../output-folder.js";
import { comparisonPage } from "../report/pages/comparison.js";
import { comparisonToMarkdown, comparisonToTerminal, emptyCause } from "../report/text/comparison.js";
import type { Comparison } from "../results/comparison.js";
import { appendStepSummary } from "./step-summary.js";
import { print, say } from "./terminal.js";

/** Claims the folder first, so that no measuring is lost to a bad path. */
export function publishComparison(
  out: string | undefined,
  make: () => Comparison | Promise<Comparison>,
): Promise<void> {
  return withOutputFolder(out, ["comparison.json", "comparison.md", "comparison.html"], async (folder) => {
    const comparison = await make();
    print(comparisonToTerminal(comparison));
    const written = folder.write({
      "comparison.json": toJson(comparison),
      "comparison.md": comparisonToMarkdown(comparison),
      "comparison.html": comparisonPage(comparison),
    });
    appendStepSummary("comparison", (room) => comparisonToMarkdown(comparison, room));
    if (written) say(`Wrote comparison.json, comparison.md and comparison.html to ${folder.path}`);
    const cause = emptyCause(comparison);
    if (cause) say(`matmark: ${cause}`);
    if (!comparison.passed) process.exitCode = cause ? 2 : 1;
  });
}
