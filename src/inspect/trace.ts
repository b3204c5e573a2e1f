/** Reads what V8 printed while a case ran. */

import type { Fault } from "../measure/protocol.js";
import { LOOP_NAME } from "../measure/worker/loop-source.js";
import { groupBy } from "../results/keys.js";

export const MARKS = { warming: "@matmark warming", steady: "@matmark steady", end: "@matmark end" };

export interface Probed {
  backend?: string;
  batch: number;
  /** JavaScript heap and array buffers, for one matrix. */
  bytesPerCall: number | undefined;
  loopOptimised: boolean;
  functions: { primitive: string; name: string; optimised: boolean }[];
}

export type ProbeReply = Probed | Fault;

export interface Deoptimisation {
  name: string;
  reason: string;
  /** How often it happened while warming up, and afterwards. */
  warming: number;
  steady: number;
}

export interface Listing {
  kind: "JavaScript" | "WebAssembly";
  name: string;
  /** The functions compiled into this one. An anonymous one is "". */
  inlined: string[];
  text: string;
}

function phases(log: string): { warming: string; steady: string } {
  const [warming, steady, end] = Object.values(MARKS).map((mark) => log.indexOf(mark));
  return { warming: log.slice(warming, steady), steady: log.slice(steady, end) };
}

export function deoptimisationsIn(log: string): Deoptimisation[] {
  const events = Object.entries(phases(log)).flatMap(([phase, text]) =>
    [
      ...text.matchAll(
        /^\[bailout \(kind: [\w-]+, reason: (.*?)\): begin\. deoptimizing \S+ <JSFunction ?(.*?) ?\(sfi/gm,
      ),
    ].map(([, reason, name]) => ({ phase, reason, name })),
  );
  return [...groupBy(events, ({ name, reason }) => `${name} ${reason}`).values()].map((same) => {
    const steady = same.filter(({ phase }) => phase === "steady").length;
    return { name: same[0].name, reason: same[0].reason, warming: same.length - steady, steady };
  });
}

/** The last code made for each function, WebAssembly first and the timed loop next. */
export function listingsIn(log: string): Listing[] {
  const { warming, steady } = phases(log);
  const latest = new Map<string, Listing>();
  for (const [text, kind] of `${warming}${steady}`.matchAll(
    /^--- (Optimized|WebAssembly) code ---$[\s\S]*?^--- End code ---$/gm,
  )) {
    const name = /^name(?: =|:) (.*)$/m.exec(text)?.[1] ?? "";
    const inlined = /^Inlined functions \(count = \d+\)\n((?:.+\n)*)/m.exec(text)?.[1] ?? "";
    const place = kind === "WebAssembly" ? latest.size : /^source_position = (\d+)/m.exec(text)?.[1];
    if (/^(js-to-wasm|wasm-to-js)/.test(name)) continue;
    latest.set(`${kind} ${name} ${place}`, {
      kind: kind === "WebAssembly" ? kind : "JavaScript",
      name,
      inlined: [...inlined.matchAll(/<SharedFunctionInfo ?(.*)>/g)].map(([, inner]) => inner),
      text: text.replace(
        /^(Source positions:|Safepoints|Protected instructions:|RelocInfo)[\s\S]*(?=^--- End code)/m,
        "",
      ),
    });
  }
  const rank = ({ kind, name }: Listing): number => (kind === "WebAssembly" ? 0 : name === LOOP_NAME ? 1 : 2);
  return [...latest.values()].sort((x, y) => rank(x) - rank(y));
}
