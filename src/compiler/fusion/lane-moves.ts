/** Moves a group of matrices between two forms: each in one piece, at `a`, `b` and so on, and one in each lane in `kept`. */
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { ARRAYS } from "../routines.js";
import { at, type Operand, type Whole } from "../tree.js";
import { transposeBlock } from "../vectors.js";

/** The operands at which the lanes' matrices start. A vector of more lanes than a routine has arrays gets a further name for each. */
export const laneStarts = (lanes: number): Operand[] =>
  range(Math.max(lanes, ARRAYS.length - 1)).map((lane): Operand => ARRAYS.at(lane + 1) ?? `in${lane}`);

/** Up to this many vectors are moved without a loop. */
const UNROLLED = 64;

/** Runs of at most `lanes` neighbouring entries that cover those in `wanted`, which is sorted. */
function runsOf(wanted: number[], lanes: number): number[][] {
  const runs: number[][] = [];
  for (const index of wanted) {
    const last = runs.at(-1);
    if (last && index < last[0] + lanes) last.push(index);
    else runs.push([index]);
  }
  return runs;
}

/** Calls `move` for runs of the wanted entries, which in a loop are those of the first turn. */
function eachRun(on: Machine, wanted: number[], isWhole: boolean, move: (run: number[], turn: Whole) => void): void {
  const turns = isWhole && wanted.length > UNROLLED ? Math.floor(wanted.length / (2 * on.width)) : 0;
  on.loop(0, turns, (turn) => {
    for (const run of runsOf(range(2 * on.width), on.width)) move(run, turn);
  });
  for (const run of runsOf(wanted.slice(turns * 2 * on.width), on.width)) move(run, 0);
}

/** The entries that are `read` go to the vectors from `start` on. */
export function spread(on: Machine, size: number, start: number, read: number[]): void {
  const { width } = on;
  eachRun(on, read, read.length === size, (run, turn) => {
    const count = on.target.readsPastEnds ? width : Math.min(width, size - run[0]);
    const rows = range(width).map((lane) => on.load(at(laneStarts(width)[lane], run[0], [turn, 2 * width]), count));
    const columns = transposeBlock(on, rows);
    for (const index of run) {
      on.store(at("kept", (start + index) * width, [turn, 2 * width * width]), width, columns[index - run[0]]);
    }
  });
}

/** Entry i comes from the vector `sources[i]`. */
export function gather(on: Machine, sources: number[]): void {
  const { width } = on;
  const isWhole = sources.every((source, index) => source === sources[0] + index);
  eachRun(on, range(sources.length), isWhole, (run, turn) => {
    const columns = run.map((index) => on.load(at("kept", sources[index] * width, [turn, 2 * width * width]), width));
    for (const [lane, row] of transposeBlock(on, columns).entries()) {
      on.store(at(laneStarts(width)[lane], run[0], [turn, 2 * width]), run.length, row);
    }
  });
}
