import { PRECISIONS } from "../backends/backend.js";
import { MAX_DIMENSION } from "../language/sizes.js";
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

function hasShape({ shapes, takes }: Operation, shape: string): boolean {
  const [rows, cols] = /^([1-9]\d*)x([1-9]\d*)$/.exec(shape)?.slice(1).map(Number) ?? [];
  const isTaken = takes === "any size" || (takes === "any square" && rows === cols);
  return shapes.includes(shape) || (isTaken && Math.max(rows, cols) <= MAX_DIMENSION);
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
  const isDefault = suite.length + operation.length + own.length === 0;
  if (isDefault && bench.length > 0) return [];
  const suites = isDefault ? ["core"] : suite;
  const operations = [
    ...OPERATIONS.filter((one) => suites.includes(one.suite) || operation.includes(one.name)),
    ...own,
  ];
  const shapesOf = (one: Operation): string[] =>
    shape.length === 0
      ? one.shapes
      : [...new Set([...one.shapes, ...shape])].filter((size) => shape.includes(size) && hasShape(one, size));
  const cases = PRECISIONS.filter((each) => precision.length === 0 || precision.includes(each)).flatMap((each) =>
    operations.flatMap((one) => shapesOf(one).map((size) => ({ operation: one, shape: size, precision: each }))),
  );
  const lacking = shape.filter(
    (size) => cases.length === 0 || ![...OPERATIONS, ...own].some((one) => hasShape(one, size)),
  );
  if (lacking.length > 0) {
    const offered = operations.map(
      ({ name, shapes, takes }) =>
        `${name} has ${takes ? `${takes} up to ${MAX_DIMENSION}x${MAX_DIMENSION}` : shapes.join(", ")}`,
    );
    throw new UsageError(`no selected operation has the shape ${lacking.join(" or ")}: ${offered.join("; ")}`);
  }
  return shardOf(cases, shard, bench.length > 0);
}
