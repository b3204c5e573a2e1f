import { describe, expect, it } from "vitest";
import { compare } from "../../src/compare.js";
import { parseResults } from "../../src/formats/read/results-file.js";
import { machinesOf } from "../../src/results/merge.js";

function read(text) {
  const notes = [];
  return { ...parseResults(Buffer.from(text), {}, (note) => notes.push(note)), notes };
}
/** Each row is "name iterations ns", and has no unit if it ends in "%". */
const csv = (rows, above = "") =>
  read(
    `${above}\nname,iterations,real_time,time_unit\n${rows.map((row) => `${row.replace("%", "").replaceAll(" ", ",")},${row.endsWith("%") ? "" : "ns"}\n`).join("")}`,
  );
const json = (rows, context = {}) =>
  read(JSON.stringify({ context, benchmarks: rows.map((row) => ({ name: "dot", time_unit: "ns", ...row })) }));
const times = ({ results }) => results.map(({ operation, medianNs }) => `${operation} ${medianNs}`);
const statistics = (name, count, ns) => [
  `${name}_mean ${count} ${ns}`,
  `${name}_median ${count} ${ns}`,
  `${name}_stddev ${count} 0.5`,
];

describe("statistics are told from benchmarks", () => {
  it.each([
    ["of the user's own", [...statistics("dot", 12, 40), "dot_min 12 38", "dot_p_99 12 47"], ["dot 40"]],
    ["that have no unit", [...statistics("dot", 12, 40), "dot_cv 12 0.02%", "dot_skew 12 0.3%"], ["dot 40"]],
    [
      "whose names start with another's",
      [...statistics("dot", 12, 40), ...statistics("dot_wide", 12, 70)],
      ["dot 40", "dot_wide 70"],
    ],
    [
      "named like statistics",
      ["sort 500 7", "sort_mean 500 8", "sort_median 500 9"],
      ["sort 7", "sort_mean 8", "sort_median 9"],
    ],
    ["all named like statistics", ["of_mean 90000 8", "of_stddev 40000 9"], ["of_mean 8", "of_stddev 9"]],
    [
      "named like statistics, and repeated",
      [
        "sort 900 7",
        "sort 900 7",
        ...statistics("sort", 2, 7),
        "sort_median 800 30",
        "sort_median 800 30",
        ...statistics("sort_median", 2, 30),
      ],
      ["sort 7", "sort_median 30"],
    ],
  ])("%s", (_name, rows, expected) => expect(times(csv(rows))).toEqual(expected));
});

describe("a file of statistics alone", () => {
  it("has an interval from their count of repetitions, and so can fail a build", () => {
    const [base, head] = [40, 80].map((ns) => csv(statistics("dot", 12, ns)));
    // t = 2.201 for 11 degrees of freedom.
    expect(base.results[0].highNs).toBeCloseTo(40 * Math.exp((2.201 * (0.5 / 40)) / Math.sqrt(12)), 3);
    expect(compare(base, head)).toMatchObject({ passed: false, rows: [{ verdict: "slower" }] });
  });

  it.each(["2.0E+01", "20.00"])("reads that count when a spreadsheet wrote it as %s", (count) => {
    expect(csv(statistics("dot", count, 40)).results).toMatchObject([{ replicates: 20 }]);
  });

  it("has none if it is from when `iterations` meant something else", () => {
    expect(csv(statistics("dot", 300, 40), "2017-05-04 10:00:00").results).toMatchObject([
      { medianNs: 40, replicates: 1 },
    ]);
    expect(csv(statistics("dot", 5_000_000, 40)).results).toMatchObject([{ medianNs: 40, replicates: 1 }]);
  });
});

it.each([
  [
    "their families",
    () =>
      json([
        { real_time: 3, family_index: 0 },
        { real_time: 700, family_index: 4 },
      ]),
  ],
  [
    "a repetition's number",
    () =>
      json([
        { real_time: 3, repetition_index: 0 },
        { real_time: 700, repetition_index: 0 },
      ]),
  ],
  [
    "their statistics",
    () => csv([3, 700].flatMap((ns) => [`dot 50 ${ns}`, `dot 50 ${ns}`, ...statistics("dot", 2, ns)])),
  ],
])("two benchmarks of one name are kept apart by %s", (_name, file) => {
  expect(times(file())).toEqual(["dot 3", "dot #2 700"]);
  expect(file().notes).toEqual([expect.stringContaining("2 benchmarks share the name dot")]);
});

describe("two files are of one machine", () => {
  const run = (ns, context) =>
    json(
      [0.99, 1, 1.01].map((share) => ({ real_time: share * ns })),
      { num_cpus: 4, ...context },
    );
  const cache = (size) => [{ level: 2, type: "Unified", size }];
  it.each([
    [true, { host_name: "a", mhz_per_cpu: 456 }, { host_name: "a", mhz_per_cpu: 1403 }],
    [true, { mhz_per_cpu: 456 }, { mhz_per_cpu: 1403 }],
    [true, { host_name: "job1", mhz_per_cpu: 2000 }, { host_name: "job2", mhz_per_cpu: 2000 }],
    [false, { host_name: "a", mhz_per_cpu: 456 }, { host_name: "b", mhz_per_cpu: 1403 }],
    [false, { caches: cache(2 ** 19) }, { caches: cache(2 ** 20) }],
    [false, {}, { num_cpus: 8 }],
  ])("%s: %j and %j", (same, first, second) => {
    const [base, head] = [run(50, first), run(100, second)];
    expect(compare(base, head).passed).toBe(!same);
    expect(machinesOf([base, head].map((data) => ({ file: "", data })))).toHaveLength(same ? 1 : 2);
  });
});
