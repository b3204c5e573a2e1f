/** The memory that a batch works in. A group is one item in each lane. */

/**
 * The module's workspace, in bytes from its start. First come two 32-bit numbers for each output and then each input:
 * the address of its first matrix, and the distance to the next.
 */
export interface LanesLayout {
  /** The most items in one run. */
  chunk: number;
  /** Where each array has room for so many; -1 for an input that is never read. */
  starts: number[];
  /** A byte for each group, with a bit set for each lane that the module is unsure of. */
  flags: number;
  bytes: number;
  /** How many items are in a group. */
  lanes: number;
}

export interface LanesWorkspace extends LanesLayout {
  /** How many items go through the formula together. */
  turn: number;
  /** Where an unsure lane's outputs go. */
  waste: number;
  /** Where the groups' values lie, `step` apart. Each group's last is the mask of the lanes that are sure. */
  kept: number;
  step: number;
}

/** A chunk stays in the second-level cache. One that fits the first loses more to the fixed cost of each copy. */
const CHUNK_BYTES = 262_144;
const CHUNK_GROUPS = { least: 4, most: 512 };

/** While one group waits for a division, the processor goes on with the next. */
const TURN_BYTES = 65_536;
const TURN_GROUPS = { least: 4, most: 32 };

const fitting = (groups: number, { least, most }: typeof TURN_GROUPS): number =>
  Math.max(least, Math.min(most, Math.floor(groups)));

/** `sizes` are the arrays' entries for one matrix, and `values` those that a group keeps. */
export function workspaceFor(sizes: number[], values: number, lanes: number, vectorBytes: number): LanesWorkspace {
  const step = vectorBytes * (values + 1);
  const turn = fitting(TURN_BYTES / step, TURN_GROUPS);
  const room = fitting(CHUNK_BYTES / (vectorBytes * sizes.reduce((total, size) => total + size)), CHUNK_GROUPS);
  const chunk = turn * Math.ceil(room / turn);
  let bytes = 8 * sizes.length;
  const next = (length: number): number => {
    const start = 64 * Math.ceil(bytes / 64);
    bytes = start + length;
    return start;
  };
  const starts = sizes.map((size) => (size > 0 ? next(vectorBytes * size * chunk) : -1));
  const [flags, waste, kept] = [next(chunk), next(8 * Math.max(...sizes)), next(step * turn)];
  return { chunk: chunk * lanes, turn: turn * lanes, starts, flags, waste, kept, step, bytes, lanes };
}
