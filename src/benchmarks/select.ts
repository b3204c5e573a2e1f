import { PRECISIONS } from "../backends/backend.js";
import { UsageError, unknownName } from "../usage-error.js";
import type { Operation } from "./operation.js";
import { OPERATIONS } from "./registry.js";
import type { Case } from "./trial.js";

export interface Selection {
  suite: string[];
  operation: string[];
  /** Bench files, which have tasks and no cases. */
  bench?: string[];
  shape: string[];
  precision: string[];
  /** "I/N", counted from 1. */
  shard?: string;
}

export const SUITES = [...new Set(OPERATIONS.map(({ suite }) => suite))];

export function checkNames(kind: string, names: string[], choices: readonly string[], more = ""): void {
  const unknown = names.find((name) => !choices.includes(name));
  if (unknown !== undefined) throw unknownName(kind, unknown, [...new Set(choices)], more);
}

export class EmptyShard extends UsageError {}

/** Deals cases or tasks out in turn, so that each shard gets a like share of small and large ones. */
export function shardOf<T>(items: T[], shard: string | undefined, mayBeEmpty = false): T[] {
  if (shard === undefined) return items;
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(shard) ?? []).slice(1).map(Number);
  if (!(index >= 1 && index <= count)) throw new UsageError(`shard "${shard}" must be I/N with 1 ≤ I ≤ N, such as 2/4`);
  if (index > items.length && !mayBeEmpty) {
    throw new EmptyShard(
      `shard ${shard} is empty: the selection has ${items.length} cases, so use at most that many shards`,
    );
  }
  return items.filter((_, at) => at % count === index - 1);
}

/** Named operations come from any suite. They and the user's `own` add to the suites that are named. With neither, the suite is `core`. */
export function selectCases(
  { suite, operation, bench = [], shape, precision, shard }: Selection,
  own: Operation[] = [],
): Case[] {
  checkNames("suite", suite, SUITES);
  checkNames(
    "operation",
    operation,
    OPERATIONS.map(({ name }) => name),
    ", or give a formula file's path",
  );
  checkNames("precision", precision, PRECISIONS);
  checkNames(
    "shape",
    shape,
    [...OPERATIONS, ...own].flatMap(({ shapes }) => shapes),
  );
  const isDefault = suite.length + operation.length + own.length === 0;
  if (isDefault && bench.length > 0) return [];
  const suites = isDefault ? ["core"] : suite;
  const operations = [
    ...OPERATIONS.filter((one) => suites.includes(one.suite) || operation.includes(one.name)),
    ...own,
  ];
  const wanted =
    (names: string[]) =>
    (name: string): boolean =>
      names.length === 0 || names.includes(name);
  const cases = PRECISIONS.filter(wanted(precision)).flatMap((each) =>
    operations.flatMap((one) =>
      one.shapes.filter(wanted(shape)).map((size) => ({ operation: one, shape: size, precision: each })),
    ),
  );
  if (cases.length === 0) {
    const offered = operations.map(({ name, shapes }) => `${name} has ${shapes.join(", ")}`).join("; ");
    throw new UsageError(`no selected operation has the shape ${shape.join(" or ")}: ${offered}`);
  }
  return shardOf(cases, shard, bench.length > 0);
}
