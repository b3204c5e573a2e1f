/** All that the passes have shown of one case. A point is a position in the range. */
import type { Timed } from "../measure/schedule/cells.js";
import { passRatio, type Showing } from "../regress/pass.js";
import type { TreeCase, Unloaded } from "../regress/tree-case.js";

export type Sighting = NonNullable<Showing> | Unloaded;

/** A faulty point ran the case, and was wrong, failed or declined it. A skipped one could not be asked. */
export type PointState = "timed" | "faulty" | "skipped";

const STATES: Record<Sighting["status"], PointState> = {
  ok: "timed",
  wrong: "faulty",
  failed: "faulty",
  unsupported: "faulty",
  absent: "skipped",
  unloaded: "skipped",
};

export class Series {
  private readonly passes: Map<number, Sighting | undefined>[] = [];
  private readonly sightings = new Map<number, Sighting>();

  constructor(readonly of: TreeCase) {}

  record(pass: Map<number, Sighting | undefined>): void {
    this.passes.push(pass);
    // One wrong answer outweighs any number of right ones.
    for (const [point, sighting] of pass)
      if (sighting && (this.stateOf(point) ?? "timed") === "timed") this.sightings.set(point, sighting);
  }

  at(point: number): Sighting | undefined {
    return this.sightings.get(point);
  }

  stateOf(point: number): PointState | undefined {
    const sighting = this.at(point);
    return sighting && STATES[sighting.status];
  }

  /** The points that have been tried and are in one of these states, oldest first. */
  points(...states: PointState[]): number[] {
    return [...this.sightings]
      .flatMap(([point, { status }]) => (states.includes(STATES[status]) ? point : []))
      .sort((x, y) => x - y);
  }

  /** How many passes had all these points. */
  passesOver(points: number[]): number {
    return this.passes.filter((pass) => points.every((point) => pass.has(point))).length;
  }

  /** Two points are only ever compared within a pass. */
  pairs(from: number, to: number): [Timed, Timed][] {
    return this.passes.flatMap((pass): [Timed, Timed][] => {
      const [before, after] = [pass.get(from), pass.get(to)];
      return before?.status === "ok" && after?.status === "ok" ? [[before, after]] : [];
    });
  }

  ratios(from: number, to: number): number[] {
    return this.pairs(from, to).map((pair) => passRatio(...pair));
  }
}
