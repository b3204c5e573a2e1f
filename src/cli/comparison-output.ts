/** What `regress` and `compare` both do with their comparison. */
import { withOutputFolder } from "../output-folder.js";
import { comparisonPage } from "../report/pages/comparison.js";
import { comparisonToMarkdown, comparisonToTerminal, emptyCause } from "../report/text/comparison.js";
import type { Comparison } from "../results/comparison.js";
import { type Publication, publish, publishedFiles } from "./publish.js";
import { say } from "./terminal.js";

const COMPARISON: Publication<Comparison> = {
  name: "comparison",
  terminal: comparisonToTerminal,
  markdown: comparisonToMarkdown,
  page: comparisonPage,
};

/** Claims the folder first, so that no measuring is lost to a bad path. */
export function publishComparison(
  out: string | undefined,
  make: () => Comparison | Promise<Comparison>,
): Promise<void> {
  return withOutputFolder(out, publishedFiles(COMPARISON), async (folder) => {
    const comparison = await make();
    publish(folder, COMPARISON, comparison);
    const cause = emptyCause(comparison);
    if (cause) say(`matmark: ${cause}`);
    if (!comparison.passed) process.exitCode = cause ? 2 : 1;
  });
}
