/** Files that are known not to be readable, so that the refusal can say what would work. */
import { stripVTControlCharacters } from "node:util";
import { UsageError } from "../../usage-error.js";

export const READABLE = "matmark reads its own JSON and CSV, and Google Benchmark's, and vitest's JSON";

const RUN_THEM = 'write its tasks for tinybench or vitest, and time them with "matmark run --bench FILE"';
const AS_GOOGLES = "have it write Google Benchmark's JSON, from a template";
const RUN_IT = 'time the bench file itself with "matmark run --bench FILE"';

/** Each is known by all of its marks. */
const TOOLS: [what: string, marks: RegExp[], remedy: string][] = [
  ["nanobench's JSON", [/"median\(elapsed\)"|"medianAbsolutePercentError\(/], AS_GOOGLES],
  ["nanobench's table or CSV", [/\|\s*err%\s*\||"?error %"?\s*[;,]\s*"?instructions/], AS_GOOGLES],
  [
    "github-action-benchmark's data.js",
    [/window\.BENCHMARK_DATA|"lastUpdate"[\s\S]*"entries"/],
    "give the results that were fed to it, such as Google Benchmark's JSON or matmark's results.json",
  ],
  [
    "github-action-benchmark's custom JSON",
    [/^\s*\[\s*\{/, /"unit"\s*:/, /"value"\s*:/],
    "give the results.json that it was made from",
  ],
  ["mitata's JSON", [/"benchmarks"\s*:/, /"(alias|layout|baseline)"\s*:/, /"(avg|runs)"\s*:/], RUN_THEM],
  ["mitata's table", [/\(min (…|\.\.\.|\S+) max\)/], RUN_THEM],
  ["benchmark.js's output", [/ x [\d,.]+ ops\/sec \S{1,2}[\d.]+% \(\d+ runs? sampled\)/], RUN_THEM],
  ["benchmark.js's JSON", [/"hz"\s*:/, /"stats"\s*:/, /"rme"\s*:/], RUN_THEM],
  [
    "Google Benchmark's console table",
    [/^\W*Benchmark\s+Time\s+CPU\s+Iterations/m],
    "run it again with --benchmark_out=results.json --benchmark_out_format=json",
  ],
  ["tinybench's table", [/Task name/i, /Latency (avg|average)|Average Time/], RUN_IT],
  [
    "vitest's console table",
    [/\bname\s+hz\s+min\s+max\s+mean\b/],
    `give it --outputJson=FILE (from version 5, --reporter=json), or ${RUN_IT}`,
  ],
  ["a bench file", [/(from|require\()\s*["'](tinybench|vitest)["']/], RUN_IT],
];

/** Throws if the text is another tool's. */
export function refuseOtherTools(text: string): void {
  // Without the colours of a terminal.
  const start = stripVTControlCharacters(text.slice(0, 2 ** 20));
  const [what, , remedy] = TOOLS.find(([, marks]) => marks.every((mark) => mark.test(start))) ?? [];
  if (what) throw new UsageError(`it is ${what}, not results in a known format; ${remedy} (${READABLE})`);
}
