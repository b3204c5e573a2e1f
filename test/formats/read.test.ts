import { readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseResults, readResults } from "../../src/formats/read/results-file.js";
import { toCsv } from "../../src/formats/write/csv.js";
import { folderWith } from "../support/cli.js";
import { document, timed } from "../support/results.js";

function read(content, options = {}) {
  const notes = [];
  return { ...parseResults(Buffer.from(content), options, (note) => notes.push(note)), notes };
}
const medians = (content, options) =>
  read(content, options).results.map((each) => [each.operation, each.backend, each.medianNs ?? each.status]);

const HEADER = "name,iterations,real_time,cpu_time,time_unit,label,error_occurred,error_message";
const OWN_HEADER = "operation,backend,status,medianNs,lowNs,highNs";
const CSV = `${HEADER}
"gemm_café_4x4_float/repeats:3/real_time/threads:1",1000,8.25,99,ns,,,
"gemm_café_4x4_float/repeats:3/real_time/threads:1",1000,0.0085,99,us,,,
"gemm_café_4x4_float/repeats:3/real_time/threads:1",1000,9.75,99,ns,,,
"gemm_café_4x4_float/repeats:3/real_time/threads:1_mean",3,8.83,99,ns,,,
"gemm_café_4x4_float/repeats:3/real_time/threads:1_cv",3,229049,NaN,ns,,,
"boundToFree_eigen_double",1000,1234.5,99,ms,,,,7
"BM_copy/8",,,,,,true,"out of memory"
`;

describe("Google Benchmark's CSV", () => {
  it("gives real time's median, mapped names and the machine", () => {
    const { results, environment } = read(`2022-10-27T21:07:46+05:30\nRun on (20 X 2688 MHz CPU s)\n${CSV}`);
    expect(results).toMatchObject([
      {
        operation: "gemm",
        shape: "4x4",
        precision: "f32",
        backend: "café",
        medianNs: 8.5,
        roundsNs: [8.25, 8.5, 9.75],
        verified: false,
      },
      {
        operation: "bound-to-free",
        shape: "6x8",
        precision: "f64",
        backend: "eigen",
        medianNs: 1.2345e9,
        replicates: 1,
      },
      { operation: "BM_copy/8", status: "failed", reason: "out of memory" },
    ]);
    expect(environment).toEqual({ runtime: "native", time: "2022-10-27T21:07:46+05:30", cores: 20, cpu: "2688 MHz" });
  });

  const continental = (delimiter) => CSV.replaceAll(",", delimiter).replace(/(\d)\.(\d)/g, "$1,$2");
  it.each([
    ["a byte-order mark", `\uFEFF${CSV}`],
    ["UTF-16 from PowerShell", Buffer.from(`\uFEFF${CSV}`, "utf16le")],
    ["big-endian UTF-16 with no mark", Buffer.from(CSV, "utf16le").swap16()],
    ["a legacy code page", Buffer.from(CSV, "latin1")],
    ["CRLF", CSV.replaceAll("\n", "\r\n")],
    ["CR", CSV.replaceAll("\n", "\r")],
    ["semicolons and decimal commas", continental(";")],
    ["tabs and decimal commas", continental("\t")],
    ["thousands separators", continental(";").replace("1234,5", "1.234,5")],
    ["text above the header", `My "best, run\nsep=,\n\n${CSV}`],
    ["empty rows", CSV.replaceAll("\n", "\n\n,,,,\n")],
    [
      "other case and spaces in the header",
      CSV.replace(HEADER, " Name ,Iterations, Real Time,CPU Time,TIME_UNIT,label,Error Occurred,Error Message"),
    ],
    ["no last line break", CSV.trimEnd()],
  ])("reads the same with %s", (_name, content) => expect(read(content).results).toEqual(read(CSV).results));

  it("says what it assumed or left out", () => {
    expect(read(Buffer.from(CSV, "latin1")).notes).toEqual([expect.stringContaining("read as windows-1252")]);
    expect(read(`${CSV}***WARNING*** scaling is on\n"BM_sort_BigO",,1,1,N,,,\n`).notes).toEqual([
      expect.stringContaining("line 9"),
      expect.stringContaining("_BigO"),
    ]);
    expect(medians(Buffer.from(`${HEADER}\n\xe4\xe0,1,2,2,ns,,,\n`, "latin1"), { encoding: "windows-1251" })).toEqual([
      ["да", "imported", 2],
    ]);
  });

  it("takes the median, or else the mean, of a file of aggregates", () => {
    const rows = ["a_mean,5,3,0,ns", "a_median,5,2,0,ns", "a_stddev,5,0.1,0,ns", "b_mean,5,7,0,ns"];
    expect(medians(`${HEADER}\n${rows.join("\n")}\n`)).toEqual([
      ["a", "imported", 2],
      ["b", "imported", 7],
    ]);
  });

  it("maps other names by a pattern, and keeps whole those that fit none or collide", () => {
    const names = [
      "Eigen/Gemm<double>/6x6",
      "BM_copy_float",
      "gemm_a_4x4_float",
      "gemm_a_4x4_float/real_time",
      "gemm_a_4x4_float/threads:4",
    ];
    const namePattern = "^(?<backend>\\w+)/(?<operation>\\w+)<(?<precision>\\w+)>/(?<shape>.*)$";
    const { results } = read(`${HEADER}\n${names.map((name) => `${name},1,2,2,ns\n`).join("")}`, { namePattern });
    expect(results[0]).toMatchObject({ operation: "gemm", backend: "Eigen", precision: "f64", shape: "6x6" });
    expect(results.slice(1).map(({ operation }) => operation)).toEqual([names[1], "gemm", names[3], names[4]]);
  });
});

it("reads Google Benchmark's JSON, with bare NaN, mixed units, errors and fits", () => {
  const json = `Running ./bench\n{ "context": { "num_cpus": 8 }, "benchmarks": [
    { "name": "NaN_mean", "run_type": "iteration", "real_time": 1.5, "time_unit": "us", "rate": NaN, "peak": -Infinity },
    { "name": "nan", "real_time": NaN, "time_unit": "ns" },
    { "name": "bad", "real_time": 0, "time_unit": "ns", "error_occurred": true, "error_message": "no" },
    { "name": "off", "real_time": 0, "time_unit": "ns", "skipped": true },
    { "name": "sort_BigO", "run_name": "sort", "run_type": "aggregate", "aggregate_name": "BigO" } ] }`;
  expect(medians(json).map(([name, , value]) => [name, value])).toEqual([
    ["NaN_mean", 1500],
    ["nan", "failed"],
    ["bad", "failed"],
    ["off", "unsupported"],
  ]);
});

describe("a name that matmark knows", () => {
  const typed = { operation: " GEMM ", shape: "4X4 ", precision: "F64", backend: " Naive" };
  const canonical = { operation: "gemm", shape: "4x4", precision: "f64", backend: "naive" };

  it("is read whatever its case and spaces, in JSON and in CSV", () => {
    expect(read(JSON.stringify(document([timed("", 1, typed)]))).results).toMatchObject([canonical]);
    const cells = Object.values(typed).map((cell) => `"${cell}"`);
    expect(read(`${Object.keys(typed)},status,medianNs,lowNs,highNs\n${cells},OK,1,1,1\n`).results).toMatchObject([
      canonical,
    ]);
  });

  it("is not given to a user's formula that is spelt nearly like it, in CSV either", () => {
    const data = document([timed("a", 1, { operation: "Transport" })], {}, { formulas: ["Transport"] });
    expect(read(toCsv(data)).results).toMatchObject([{ operation: "Transport" }]);
  });

  it("is not given to a user's backend that is spelt nearly like it", () => {
    const backends = (...parts) => read(JSON.stringify(document(...parts))).results.map(({ backend }) => backend);
    expect(backends([timed("Naive", 1), timed("naive", 1)])).toEqual(["Naive", "naive"]);
    expect(backends([timed("MathJS", 1)], {}, { backend: ["./mine.mjs"] })).toEqual(["MathJS"]);
  });
});

describe("a file that cannot be read", () => {
  const own = JSON.stringify(document([timed("a", 1)]));
  it.each([
    ["", /it is empty/],
    [own.slice(0, -20), /cut off/],
    [CSV.slice(0, 160), /cut off/],
    [CSV.slice(0, CSV.indexOf("9.75") + 2), /cut off in line 4/],
    [`${HEADER}\n`, /no results/],
    ['{"name":"a package"}', /JSON of another kind/],
    [
      '{"context":{"cpu":{}},"benchmarks":[{"alias":"mul","runs":[{"stats":{"avg":5}}]}]}',
      /reads its own JSON and CSV, and Google/,
    ],
    ['[\n  {"name":"a","unit":"ns","value":1}\n]', /reads its own JSON and CSV, and Google/],
    [`${OWN_HEADER}\ngemm,a,,1,1,1\n`, /line 2: status is empty; it must be one of ok, unsupported, wrong, failed$/],
    [`${OWN_HEADER}\ngemm,a,fine,1,1,1\n`, /line 2: status must be one of ok, .*, but is "fine"$/],
    [`${OWN_HEADER}\ngemm,a,ok,,1,1\n`, /line 2: medianNs is missing; it must be a number$/],
    [`${OWN_HEADER}\ngemm,a,ok,NaN,1,1\n`, /line 2: medianNs must be a number, but is NaN$/],
    [`${OWN_HEADER}\ngemm,a,ok,0,1,1\n`, /line 2: medianNs must be over 0, but is 0$/],
    [`${OWN_HEADER}\ngemm,a,ok,2,3,1\n`, /line 2: lowNs is above highNs$/],
    ["a,b\n1,2\n", /no header/],
    [Buffer.from([0x89, 0x50, 0, 0, 0]), /not text/],
    [own.replace('"version":1', '"version":2'), /version 2, newer/],
    [own.replace('"medianNs":1', '"medianNs":"1"'), /results\[0\]\.medianNs/],
    [JSON.stringify(document([timed("a", 1), timed("a", 2)])), /gemm 4x4 f64 a twice/],
    [`${HEADER}\na,1,"1,234",1,ns\n`, /line 2: 1,234 may hold a decimal mark or a thousands separator/],
    [`${HEADER}\na,1,"1,5",2.5,ns\n`, /mixes decimal marks/],
    [`${HEADER}\na,1,fast,1,ns\n`, /line 2: "fast" .* is not a number/],
    [`${HEADER}\na,1,2,2,weeks\n`, /line 2: the time_unit/],
  ])("is refused with its name and the cause (%#)", (content, cause) => {
    const attempt = () => readResults(join(folderWith({ "in.dat": content }), "in.dat"), {}, () => {});
    expect(attempt).toThrow(cause);
    expect(attempt).toThrow(/in\.dat: /);
  });

  it("is refused by its size alone if it is over the limit", () => {
    const file = join(folderWith({ big: "" }), "big");
    truncateSync(file, 65 * 2 ** 20);
    expect(() => readResults(file, {}, () => {})).toThrow(/size limit of 64 MiB/);
  });
});

describe("results stored in format version 1", () => {
  const sample = (name) => readFileSync(new URL(`../samples/${name}`, import.meta.url));

  it("open whole", () => {
    const { notes, ...data } = read(sample("results-v1.json"));
    expect([data, notes]).toEqual([JSON.parse(sample("results-v1.json")), []]);
    expect(new Set(data.results.map(({ status }) => status))).toEqual(
      new Set(["ok", "unsupported", "wrong", "failed"]),
    );
  });

  it("open from CSV with all but their rounds", () => {
    const expected = JSON.parse(sample("results-v1.json")).results.map((result) =>
      result.roundsNs ? { ...result, roundsNs: [] } : result,
    );
    expect(read(sample("results-v1.csv")).results).toEqual(expected);
  });
});
