import type { Results } from "../results/schema.js";
import { toBencher } from "./bencher.js";
import { toGithubAction } from "./github-action.js";
import { toGoogleBenchmark } from "./google-benchmark-json.js";
import { toCsv } from "./matmark-csv.js";
import { toJson } from "./matmark-json.js";
import { toMarkdown } from "./results-text.js";

export interface Writer {
  write(results: Results): string;
  /** Whether the format has no place for a result without a time. */
  timedOnly?: boolean;
}

export const WRITERS: Record<string, Writer> = {
  json: { write: toJson },
  csv: { write: toCsv },
  markdown: { write: toMarkdown },
  "google-benchmark": { write: toGoogleBenchmark },
  "github-action": { write: toGithubAction, timedOnly: true },
  bencher: { write: toBencher, timedOnly: true },
};
