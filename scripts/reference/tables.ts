/** The manual's tables. Each stands in its page between `<!-- table: name -->` and `<!-- end -->`. */
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { OPERATIONS } from "../../src/benchmarks/registry.js";
import { readResults } from "../../src/formats/read/results-file.js";
import { gridOf } from "../../src/report/text/grid.js";
import { toTerminal } from "../../src/report/text/results.js";
import { markdownTable, type TextTable } from "../../src/report/text/table.js";
import { wordingOf } from "../../src/results/calls.js";
import { duration, figure } from "../../src/results/figures.js";
import { caseLabel, distinct, groupBy, isTimed } from "../../src/results/keys.js";
import { machineLabel } from "../../src/results/machine.js";
import type { Results, TimedResult } from "../../src/results/schema.js";
import { type RowOf, ratioTable } from "./ratios.js";

const inClone = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const PAGES = ["README.md", "docs/speed.md"].map(inClone);

export const folderOf = (name: string): string => inClone(`results/reference/${name === "core" ? "" : name}`);

export const referenceRun = (name: string): Results => readResults(folderOf(name), {}, console.error);

const SINGLE = ["fixed-js", "fixed-simd", "fused", "naive"];
const OURS = [...SINGLE, "fixed-batch", "fused-batch"];
const COMPILED = ["fused", "fused-batch", "fused-in-place"];
const DECOMPOSITIONS = ["eigen-symmetric", "svd", "qr"];

const isProduct = ({ operation }: TimedResult): boolean =>
  /^(gemm|similarity|bound-to-free|free-to-bound)$/.test(operation);
const byCase: RowOf = ({ operation, shape, precision }) => precision === "f64" && `${operation} ${shape}`;

const byKind: RowOf = (result) => {
  const { operation, shape, precision } = result;
  const kind = isProduct(result) ? "products" : operation.startsWith("inversion") && "inverses";
  if (kind) return `${shape === "4x4" ? "4×4" : "6×6 to 8×8"} ${kind}${precision === "f32" ? ", f32" : ""}`;
  if (DECOMPOSITIONS.includes(operation)) return precision === "f64" && "eigenvalues and SVD, 3×3 to 8×8";
  return precision === "f64" && (operation === "transport" ? "transport step" : `${shape[0]}-state filter`);
};

const inF64 =
  (rowOf: RowOf): RowOf =>
  (result) =>
    result.precision === "f64" && rowOf(result);

/** Tables of the same columns as one, each under its own label. */
function stacked(title: string, tables: Record<string, TextTable>): TextTable {
  const rows = Object.entries(tables).flatMap(([label, table]) => table.rows.map((row) => [label, ...row]));
  return { head: [title, ...Object.values(tables)[0].head], rows };
}

function answerIn(name: string): string {
  const data = referenceRun(name);
  const results = data.results.filter(({ precision }) => precision === "f64");
  return `\`\`\`text${toTerminal({ ...data, results }).answer}\`\`\``;
}

function firstCalls(): TextTable {
  const { results, settings } = referenceRun("first");
  const { unit } = wordingOf(settings);
  const { head, rows } = gridOf(unit.name, results, ({ medianNs }) => figure(medianNs / unit.ns));
  const [cases, ...backends] = head.map((name, at) => [name.replace(">", ""), ...rows.map((row) => row[at])]);
  return { head: cases.map((label, at) => (at > 0 ? `>${label.replace(" f64", "")}` : label)), rows: backends };
}

function sharesOfPeak(): TextTable {
  const peakNs = Number(readFileSync(`${folderOf("native")}/multiply-add-ns.txt`, "utf8"));
  const products = referenceRun("native").results.filter(isTimed).filter(isProduct);
  const shown = products.filter(({ precision, backend }) => precision === "f64" && backend !== "naive");
  return gridOf("share of the peak", shown, ({ operation, shape, medianNs }) => {
    const [m, n] = shape.split("x").map(Number);
    const depth = { similarity: m + n, "bound-to-free": n }[operation] ?? m;
    return `${Math.round((100 * m * n * depth * peakNs) / medianNs)}%`;
  });
}

function costs(): TextTable {
  const groups = groupBy(referenceRun("costs").results.filter(isTimed), caseLabel);
  const rows = [...groups].flatMap(([group, tasks]) =>
    tasks.map(({ backend, medianNs }, at) => [at === 0 ? group : "", backend, duration(medianNs)]),
  );
  return { head: ["work", "way", ">time"], rows };
}

function machines(): string {
  const runs = ["core", "chromium", "firefox", "native"].map(referenceRun);
  const libraries = runs.flatMap(({ environment }) => Object.entries(environment.libraries ?? {}));
  const rivals = libraries.filter(([name]) => ![...OURS, ...COMPILED].includes(name)).map((each) => each.join(" "));
  const others = runs.slice(1).map(({ environment }) => `${environment.runtime} ${environment.runtimeVersion}`);
  return `Measured on ${machineLabel(runs[0].environment)}; and with ${others.join(", ")}.\nThe rivals were ${distinct(rivals).join(", ")}.`;
}

const TABLES: Record<string, () => TextTable | string> = {
  answer: () => answerIn("core"),
  predict: () => answerIn("predict"),
  headline() {
    const { head, rows } = ratioTable(referenceRun("core"), OURS, byKind);
    const bySuite: RowOf = ({ operation }) =>
      `whole steps of ${OPERATIONS.find(({ name }) => name === operation)?.suite}`;
    return { head, rows: [...rows, ...ratioTable(referenceRun("workloads"), OURS, bySuite).rows] };
  },
  decompositions: () => ratioTable(referenceRun("decompositions"), OURS, byCase),
  "native headline": () => ratioTable(referenceRun("native"), COMPILED, inF64(byKind)),
  machines,
  core: () => ratioTable(referenceRun("core"), OURS, byCase),
  workloads: () => ratioTable(referenceRun("workloads"), [...OURS, "baseline"], byCase),
  steps: () => ratioTable(referenceRun("steps"), COMPILED, ({ operation }) => operation, "baseline"),
  browsers: () =>
    stacked("browser", {
      Chromium: ratioTable(referenceRun("chromium"), OURS, byKind),
      Firefox: ratioTable(referenceRun("firefox"), OURS, byKind),
    }),
  dependent: () => ratioTable(referenceRun("dependent"), SINGLE, byKind),
  first: firstCalls,
  costs,
  native: () => ratioTable(referenceRun("native"), [...COMPILED, "naive"], byCase),
  "native variants": () =>
    stacked("with", {
      f32: ratioTable(
        referenceRun("native"),
        COMPILED,
        (each) => each.precision === "f32" && byKind({ ...each, precision: "f64" }),
      ),
      AVX2: ratioTable(referenceRun("avx2"), COMPILED, byKind),
    }),
  peak: sharesOfPeak,
};

export function withTables(page: string): string {
  return page.replace(/(<!-- table: (.+?) -->\n)[\s\S]*?(<!-- end -->)/g, (_, start, name, end) => {
    const table = TABLES[name]();
    return `${start}${typeof table === "string" ? table : markdownTable(table)}\n${end}`;
  });
}

export function writeTables(): void {
  for (const page of PAGES) writeFileSync(page, withTables(readFileSync(page, "utf8")));
}
