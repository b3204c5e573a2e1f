/** A cell is one job in one worker, such as a backend on a case. Here are the steps that a worker takes with its cells outside the rounds. */
import type { Trial } from "../../benchmarks/trial.js";
import type { Fault, Findings, Pace } from "../protocol.js";
import { firstCall } from "./first-calls.js";
import type { Ask, Supervisor } from "./supervisor.js";

export interface Timed extends Findings {
  roundsNs: number[];
}

/** A worker, and what it is to run. */
export interface Entrant {
  supervisor: Supervisor;
  /** Its version of a case. A worker that holds only one thing to run needs none. */
  trial?: Trial;
  /** How many rounds it took in an earlier process. Without that, a slow job may ask for fewer than the rest. */
  rounds?: number;
}

export type Timing = Timed | Fault;

/** What several processes agree on about a task. */
export function taskFindings(all: Findings[]): { answer?: string; optimisedAway?: true } {
  const [{ answer }] = all;
  return {
    ...(answer && all.length > 1 && all.every((each) => each.answer === answer) && { answer }),
    ...(all.filter(({ isEmpty }) => isEmpty).length > all.length / 2 && { optimisedAway: true }),
  };
}

export class Cell {
  private readonly timed: Timed = { status: "ok", roundsNs: [] };
  private ask: Ask;
  private fault: Fault | undefined;
  private finished = false;
  private mostRounds: number | undefined;
  readonly supervisor: Supervisor;

  constructor(
    private readonly entrant: Entrant,
    readonly name: string,
    private readonly id: number,
    private readonly pace: Pace,
  ) {
    this.supervisor = entrant.supervisor;
    this.ask = this.supervisor.beginCase();
  }

  /** Its worker then only verifies, and each round takes a fresh one. */
  private get isFirst(): boolean {
    return this.supervisor.host.calls === "first";
  }

  get isOpen(): boolean {
    return this.fault === undefined && !this.finished;
  }

  get wantsRound(): boolean {
    return this.isOpen && this.timed.roundsNs.length !== this.mostRounds;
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
    if (this.isFirst && this.supervisor.source.operations)
      return this.end({
        status: "unsupported",
        reason: "is imported with its formula, so it has no first call of its own",
      });
    this.ask = this.supervisor.beginCase();
    const reply = await this.ask("open", this.entrant.trial, this.id, this.supervisor.host.calls);
    if (reply.status !== "ok") return this.end(reply);
    this.note(reply);
  }

  async warm(): Promise<void> {
    if (this.isFirst) return;
    const reply = await this.ask("warm", this.id, this.pace);
    if (reply.status !== "ok") return this.end(reply);
    this.mostRounds = this.entrant.rounds ?? reply.mostRounds;
  }

  async round(): Promise<void> {
    const reply = await (this.isFirst
      ? firstCall(this.supervisor, this.entrant.trial)
      : this.ask("round", this.id, this.pace));
    if (reply.status !== "ok") return this.end(reply);
    this.timed.roundsNs.push(reply.ns);
  }

  async finish(): Promise<void> {
    const reply = await this.ask("finish", this.entrant.trial, this.id, this.isFirst || this.supervisor.source.builtIn);
    if (reply.status !== "ok") return this.end(reply);
    if (!this.isFirst) this.note(reply);
    this.finished = true;
  }

  private note(findings: Findings): void {
    const errors = [this.timed.error, findings.error].filter((error) => error !== undefined);
    Object.assign(this.timed, findings, errors.length > 0 && { error: Math.max(...errors) });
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
