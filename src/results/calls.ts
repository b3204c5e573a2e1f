/** The three things that a time can be for, and the words that tell a reader which. */

export const CALLS = ["independent", "dependent", "first"] as const;

export type Calls = (typeof CALLS)[number];

/** A file that does not say has independent calls. */
export const callsOf = ({ calls = "independent" }: { calls?: Calls }): Calls => calls;

/** The unit in which times are shown. Files always hold nanoseconds. */
export interface TimeUnit {
  name: string;
  ns: number;
}

export const NANOSECOND: TimeUnit = { name: "ns", ns: 1 };

interface Wording {
  unit: TimeUnit;
  /** What follows a unit of time. */
  timeOf: string;
  /** The default needs neither of these. */
  label?: string;
  note?: string;
}

const WORDINGS: Record<Calls, Wording> = {
  independent: { unit: NANOSECOND, timeOf: "per matrix" },
  dependent: {
    unit: NANOSECOND,
    timeOf: "per dependent call",
    label: "dependent calls",
    note: "Each call waited for the last one's result (--calls dependent), so the times are latencies.",
  },
  first: {
    unit: { name: "ms", ns: 1e6 },
    timeOf: "to the first result",
    label: "first calls",
    note: "Each time is from before the import to the first result, in a fresh process (--calls first).",
  },
};

export const wordingOf = (owner: { calls?: Calls }): Wording => WORDINGS[callsOf(owner)];

/** A name or a title, with the kind of calls unless that is the default. */
export const withCalls = (text: string, owner: { calls?: Calls }): string =>
  [text, wordingOf(owner).label].filter(Boolean).join(", ");
