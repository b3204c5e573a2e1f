import { toBencher, toBencherV1 } from "../formats/write/bencher.js";
import { toCsv } from "../formats/write/csv.js";
import { toGithubAction } from "../formats/write/github-action.js";
import { toGoogleBenchmark } from "../formats/write/google-benchmark.js";
import { toJson } from "../formats/write/json.js";
import { toMarkdown } from "../report/text/results.js";
import type { Results } from "../results/schema.js";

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
  "bencher-v1": { write: toBencherV1, timedOnly: true },
};
