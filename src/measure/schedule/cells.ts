/** A cell is one backend on one case. Here are the steps that a worker takes with its cells outside the rounds. */
import type { Trial } from "../../benchmarks/trial.js";
import type { Fault, Manner, Pace } from "../protocol.js";
import type { Ask, Supervisor } from "./supervisor.js";

export interface Timed {
  status: "ok";
  roundsNs: number[];
  error: number;
  manner?: Manner;
  bytesPerCall?: number;
}

export type Timing = Timed | Fault;

export class Cell {
  private readonly timed: Timed = { status: "ok", roundsNs: [], error: 0 };
  private ask: Ask;
  private fault: Fault | undefined;
  private finished = false;

  constructor(
    readonly supervisor: Supervisor,
    readonly name: string,
    private readonly trial: Trial,
    private readonly id: number,
    private readonly pace: Pace,
  ) {
    this.ask = supervisor.beginCase();
  }

  get isOpen(): boolean {
    return this.fault === undefined && !this.finished;
  }

  /** Whether it has ended its worker, and so closed the worker's other cells. */
  get hasFailed(): boolean {
    return this.fault?.status === "failed";
  }

  /** Nothing for rounds whose answers were not verified afterwards. */
  get timing(): Timing | undefined {
    return this.fault ?? (this.finished ? this.timed : undefined);
  }

  async open(): Promise<void> {
    this.ask = this.supervisor.beginCase();
    const reply = await this.ask("open", this.trial, this.id);
    if (reply.status !== "ok") return this.end(reply);
    Object.assign(this.timed, reply, { error: Math.max(this.timed.error, reply.error) });
  }

  async warm(): Promise<void> {
    const reply = await this.ask("warm", this.id, this.pace);
    if (reply.status !== "ok") return this.end(reply);
  }

  async round(): Promise<void> {
    const reply = await this.ask("round", this.id, this.pace);
    if (reply.status !== "ok") return this.end(reply);
    this.timed.roundsNs.push(reply.ns);
  }

  async finish(): Promise<void> {
    const reply = await this.ask("finish", this.trial, this.id, this.supervisor.source.builtIn);
    if (reply.status !== "ok") return this.end(reply);
    Object.assign(this.timed, reply, { error: Math.max(this.timed.error, reply.error) });
    this.finished = true;
  }

  private async end(fault: Fault): Promise<void> {
    this.fault = fault;
    // A library that threw may have been left in any state, which the other cases should not inherit.
    if (this.hasFailed) await this.supervisor.stop();
  }
}

/**
 * All of a worker's cases are opened before any is warmed up, so that its library is compiled for all that it will be
 * asked. The second warm-up catches what the later cases have undone of the first.
 */
export const PREPARATION = ["open", "warm", "warm"] as const;

/** Makes one worker's cells ready for rounds. When one fails, a fresh worker starts over with the rest. */
export async function prepare(cells: Cell[], onStep: (cell: Cell) => void = () => {}): Promise<void> {
  for (const step of PREPARATION) {
    for (const [at, cell] of cells.entries()) {
      onStep(cell);
      if (!cell.isOpen) continue;
      await cell[step]();
      // Those not yet tried go first, so that a backend that fails in many cases repeats little.
      if (cell.hasFailed) return prepare([...cells.slice(at + 1), ...cells.slice(0, at)]);
    }
  }
  await cells[0]?.supervisor.keepCode();
}

/** Verifies one worker's cells after their rounds. */
export async function finish(cells: Cell[]): Promise<void> {
  for (const cell of cells) {
    if (!cell.isOpen) continue;
    await cell.finish();
    if (cell.hasFailed) await prepare(cells);
  }
}
