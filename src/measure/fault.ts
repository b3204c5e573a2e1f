/** How the measuring side ends a case. */
import type { Fault } from "./protocol.js";

export class CaseFault extends Error {
  constructor(
    readonly status: Fault["status"],
    reason: string,
    options?: ErrorOptions,
  ) {
    super(reason, options);
  }
}

/** An exception from the backend's `member`. */
export function thrownBy(member: string, error: unknown): CaseFault {
  return new CaseFault("failed", `${member} threw ${String(error)}`, { cause: error });
}

/** Calls one of the backend's members, and blames it for any exception. */
export function calling<T>(member: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof CaseFault ? error : thrownBy(member, error);
  }
}

/** `stage` says when it happened. */
export function faultOf(error: unknown, stage = ""): Fault {
  const { status, message, cause } = error instanceof CaseFault ? error : thrownBy("it", error);
  return { status, reason: `${stage}${message}`, ...(cause instanceof Error && { stack: cause.stack }) };
}
