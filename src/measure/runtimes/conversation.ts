/** Requests to a worker and its answers, one at a time. */
import { fieldOf } from "../../language/describe.js";
import { messageOf } from "../../usage-error.js";

/** What a worker sends back: its reply, or why it has none. */
export interface WorkerMessage {
  reply?: unknown;
  error?: string;
  stack?: unknown;
}

export const failure = (error: unknown): WorkerMessage => ({ error: messageOf(error), stack: fieldOf(error, "stack") });

export class Conversation {
  private pending: { resolve(reply: unknown): void; reject(error: Error): void } | undefined;
  private death: Error | undefined;

  /** The answer to the request that `send` sends. */
  ask<T>(send: () => void): Promise<T> {
    return new Promise((resolve, reject) => {
      this.pending = { resolve, reject };
      if (this.death) reject(this.death);
      else send();
    });
  }

  hear({ reply, error, stack }: WorkerMessage): void {
    if (error === undefined) this.pending?.resolve(reply);
    else this.pending?.reject(Object.assign(new Error(error), { stack }));
  }

  /** The open request fails with this, and so does every later one. */
  end(why: string): void {
    this.death = new Error(why);
    this.pending?.reject(this.death);
  }
}
