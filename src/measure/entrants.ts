/** Opens the runtime and loads the backends, and closes both again. */
import type { BackendSource } from "../backends/registry.js";
import { messageOf, UsageError } from "../usage-error.js";
import type { Options } from "./options.js";
import type { BackendInfo, Runtime } from "./protocol.js";
import { openRuntime } from "./runtimes/open.js";
import { claimCpu } from "./runtimes/pin.js";
import { Seat } from "./seat.js";

export interface Entrant extends BackendInfo {
  seat: Seat;
}

/** Two backends of one name, such as two versions of a library, get distinct names. */
export function withDistinctNames<E extends Entrant>(entrants: E[]): E[] {
  return entrants.map((entrant) => {
    const namesakes = entrants.filter(({ name }) => name === entrant.name);
    if (namesakes.length === 1 || entrant.seat.source.builtIn) return entrant;
    const ownVersion = entrant.version && namesakes.filter(({ version }) => version === entrant.version).length === 1;
    return {
      ...entrant,
      name: ownVersion ? `${entrant.name}@${entrant.version}` : `${entrant.name} (${entrant.seat.source.given})`,
    };
  });
}

/** The loaded backend, or why it did not load. */
export function enter(seat: Seat): Promise<Entrant | string> {
  return seat.load().then(
    (info) => ({ ...info, seat }),
    (error) => `backend "${seat.source.given}" did not load: ${messageOf(error).replace(/\s*\n\s*/g, " ")}`,
  );
}

type Hosting = Pick<Options, "runtime" | "timeout" | "signal">;

/** Leaves no worker running, however `action` ends. */
export async function withSeats<T>(
  { runtime: name, timeout, signal }: Hosting,
  action: (seatFor: (source: BackendSource) => Seat, runtime: Runtime) => Promise<T>,
): Promise<T> {
  // Before any process of this run is there to look busy.
  const cpu = await claimCpu();
  const runtime = await openRuntime(name).catch((error) => {
    cpu?.release();
    throw error;
  });
  const seats: Seat[] = [];
  const seatFor = (source: BackendSource): Seat => {
    seats.push(new Seat(source, { runtime, cpu, timeoutSeconds: timeout, signal }));
    return seats[seats.length - 1];
  };
  try {
    return await action(seatFor, runtime);
  } finally {
    await Promise.all(seats.map((seat) => seat.vacate()));
    cpu?.release();
    await runtime.close();
  }
}

export function withEntrants<T>(
  sources: BackendSource[],
  hosting: Hosting,
  action: (entrants: Entrant[], runtime: Runtime) => Promise<T>,
): Promise<T> {
  return withSeats(hosting, async (seatFor, runtime) => {
    const loads = await Promise.all(sources.map(seatFor).map(enter));
    hosting.signal?.throwIfAborted();
    const entrants = loads.map((load) => {
      if (typeof load === "string") throw new UsageError(load);
      return load;
    });
    return action(withDistinctNames(entrants), runtime);
  });
}
