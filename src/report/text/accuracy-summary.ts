/** The survey in a few sentences, which tell a library that loses its digits from one that misses an odd case. */
import type { AccuracyRow } from "../../accuracy/survey.js";
import { joined, listed } from "../../lists.js";
import { figure, scientific } from "../../results/figures.js";
import { distinct, groupBy } from "../../results/keys.js";

export interface AccuracyFinding {
  /** What it says of the backends, in a few words. */
  label: string;
  isAlarming?: boolean;
  text: string;
}

export const kappa = (condition: number): string => `1e${Math.round(Math.log10(condition))}`;

const hasFailed = (row: AccuracyRow): boolean => row.status !== "ok" || !row.pass;
const errorOf = (row: AccuracyRow): number => (row.status === "ok" && row.outcome === "wrong" && row.error) || 0;
const howFarOff = (error: number): string =>
  error < 0.001 || error >= 1000 ? `off by ${scientific(error)} of its size` : `${figure(100 * error)}% off`;

/** Such as "1e15 in f64 and 1e6 in f32". */
function conditions(rows: AccuracyRow[], pick: (...all: number[]) => number): string {
  return joined(
    [...groupBy(rows, ({ precision }) => precision)].map(
      ([precision, own]) => `${kappa(pick(...own.map(({ condition = 1 }) => condition)))} in ${precision}`,
    ),
  );
}

function lostDigits(failed: AccuracyRow[]): string {
  const worst = failed.reduce((x, y) => (errorOf(y) > errorOf(x) ? y : x));
  const extent =
    errorOf(worst) > 0
      ? `, and is ${howFarOff(errorOf(worst))} at κ = ${kappa(worst.condition ?? 1)} in ${worst.precision}`
      : "";
  return `the inverse fails from κ = ${conditions(failed, Math.min)}${extent}.`;
}

function missedKinds(backend: string, own: AccuracyRow[]): string {
  const kindsIn = (rows: AccuracyRow[]): string[] =>
    distinct(rows.map(({ kind, operation = "inversion" }) => `${operation} of "${kind}"`));
  const missed = kindsIn(own.filter(hasFailed));
  return `${backend}, ${missed.length} of ${kindsIn(own).length}${missed.length <= 2 ? ` (${listed(missed)})` : ""}`;
}

/** The best first. */
export function accuracyFindings(rows: AccuracyRow[]): AccuracyFinding[] {
  const tried = rows.filter(({ status }) => status !== "unsupported");
  const climb = tried.filter(({ condition }) => condition !== undefined);
  const unstable = groupBy(climb.filter(hasFailed), ({ backend }) => backend);
  const stable = distinct(climb.map(({ backend }) => backend)).filter((backend) => !unstable.has(backend));
  const hard = [
    ...groupBy(
      tried.filter(({ condition }) => condition === undefined),
      ({ backend }) => backend,
    ),
  ];
  const clean = hard.flatMap(([backend, own]) => (own.some(hasFailed) ? [] : backend));
  const misses = hard.flatMap(([backend, own]) => (own.some(hasFailed) ? missedKinds(backend, own) : []));
  const reach = conditions(
    climb.filter(({ backend }) => stable.includes(backend)),
    Math.max,
  );
  const findings: (AccuracyFinding | false)[] = [
    stable.length > 0 && {
      label: "Sound inverses",
      text: `${joined(stable)}, at every condition number tried: up to κ = ${reach}.`,
    },
    ...[...groupBy([...unstable], ([, failed]) => lostDigits(failed))].map(([how, alike]) => ({
      label: "Loses accuracy",
      isAlarming: true,
      text: `in ${joined(alike.map(([backend]) => backend))}, ${how}`,
    })),
    clean.length > 0 && { label: "Right on every hard matrix", text: `${joined(clean)}.` },
    misses.length > 0 && { label: "Misses some hard matrices", text: `${misses.join("; ")}.` },
  ];
  return findings.filter((finding) => finding !== false);
}
