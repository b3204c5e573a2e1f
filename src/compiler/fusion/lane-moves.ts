/** Moves a group of matrices between two forms: each in one piece, at `a`, `b` and so on, and one in each lane in `kept`. */
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import { ARRAYS } from "../routines.js";
import { at, type Operand, type Place, type Whole } from "../tree.js";
import { SECTION_BYTES, transposeBlock } from "../vectors.js";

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

/** A vector of several sections is moved in halves, each of another matrix, which saves a round of shuffles. */
const sideOf = ({ width, target }: Machine): number => (target.vectorBytes > SECTION_BYTES ? width / 2 : width);

/** Where a run lies in a lane's matrix, and in that of the lane which shares its vector. */
function placesOf(on: Machine, lane: number, start: number, turn: Whole): Place[] {
  const lanes = range(on.width / sideOf(on)).map((half) => lane + half * sideOf(on));
  return lanes.map((each) => at(laneStarts(on.width)[each], start, [turn, 2 * on.width]));
}

/** Calls `move` for runs of the wanted entries, which in a loop are those of the first turn. */
function eachRun(on: Machine, wanted: number[], isWhole: boolean, move: (run: number[], turn: Whole) => void): void {
  const turns = isWhole && wanted.length > UNROLLED ? Math.floor(wanted.length / (2 * on.width)) : 0;
  on.loop(0, turns, (turn) => {
    for (const run of runsOf(range(2 * on.width), sideOf(on))) move(run, turn);
  });
  for (const run of runsOf(wanted.slice(turns * 2 * on.width), sideOf(on))) move(run, 0);
}

/** The entries that are `read` go to the vectors from `start` on. */
export function spread(on: Machine, size: number, start: number, read: number[]): void {
  const [{ width }, side] = [on, sideOf(on)];
  eachRun(on, read, read.length === size, (run, turn) => {
    // A run at the matrix's end is read from further back, if that makes the load a whole one.
    const first = on.target.readsPastEnds ? run[0] : Math.max(0, Math.min(run[0], size - side));
    const rows = range(side).map((lane) => {
      const [place, upper] = placesOf(on, lane, first, turn);
      return on.load(place, on.target.readsPastEnds ? side : Math.min(side, size), upper);
    });
    const columns = transposeBlock(on, rows, side);
    for (const index of run) {
      on.store(at("kept", (start + index) * width, [turn, 2 * width * width]), width, columns[index - first]);
    }
  });
}

/** Entry i comes from the vector `sources[i]`. */
export function gather(on: Machine, sources: number[]): void {
  const { width } = on;
  const isWhole = sources.every((source, index) => source === sources[0] + index);
  eachRun(on, range(sources.length), isWhole, (run, turn) => {
    const columns = run.map((index) => on.load(at("kept", sources[index] * width, [turn, 2 * width * width]), width));
    for (const [lane, row] of transposeBlock(on, columns, sideOf(on)).entries()) {
      const [place, upper] = placesOf(on, lane, run[0], turn);
      on.store(place, run.length, row, upper);
    }
  });
}
