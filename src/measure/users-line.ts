import { usersLine } from "../loader/places.js";
import type { Fault, Worker } from "./protocol.js";

/** Trades a fault's stack for the one line of it that the user needs. */
export function withUsersLine({ status, reason, stack }: Fault, places: Worker["places"], backendFile: string): Fault {
  return { status, reason: `${reason}${stack ? usersLine(places(stack), backendFile) : ""}` };
}
