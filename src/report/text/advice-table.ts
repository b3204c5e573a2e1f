/** The advice for each size as a table, the same in the terminal, Markdown and the page. */

import { joined, listed } from "../../lists.js";
import { type Advice, type Choice, QUESTIONS, type Question, type Rival } from "../../results/advice.js";
import { ratioText } from "../../results/figures.js";
import { distinct, groupBy } from "../../results/keys.js";
import { inverted } from "../../results/ratio.js";
import type { Result } from "../../results/schema.js";
import type { TextTable } from "./table.js";

const LABELS: Record<Question, string> = {
  fastest: "of all",
  ordinary: "on ordinary arrays",
  notOurs: "not matmark's",
};

const namesOf = (rivals: Rival[]): string => joined(distinct(rivals.map(({ backend }) => backend)));
const sizeOf = ({ shape, precision }: Advice): string => `${shape} ${precision}`.trim() || "any";

/** The questions whose answer is not that of an earlier one. */
function differing({ choices }: Advice): [Question, Choice][] {
  const answered = QUESTIONS.flatMap((question): [Question, Choice][] => {
    const choice = choices[question];
    return choice ? [[question, choice]] : [];
  });
  return answered.filter(([, { standing }], at) => answered.findIndex(([, one]) => one.standing === standing) === at);
}

const isClose = ({ relation }: Rival): boolean => relation === "tie" || relation === "unsure";

/** How far the fastest is ahead of the next, or another choice behind the fastest. */
function margin({ standing, rivals }: Choice, fastest: Choice | undefined): string | undefined {
  const share = ({ cases }: Rival, all: number): string => (cases < all ? `, in ${cases} of ${all} cases` : "");
  if (standing === fastest?.standing) {
    const next = rivals.find((rival) => !isClose(rival) && rival.ratio.value > 1);
    return next && `${next.backend} takes ${ratioText(next.ratio)} as long${share(next, standing.timed.length)}.`;
  }
  const leader = rivals.find(({ backend }) => backend === fastest?.standing.backend);
  if (leader === undefined || isClose(leader)) return undefined;
  return `Takes ${ratioText(inverted(leader.ratio))} as long as ${leader.backend}.`;
}

function remarks(choice: Choice, { batch, choices }: Advice): string {
  const { standing, ownMemory, rivals, gaps } = choice;
  const casesOf = (results: Result[]): string =>
    listed(results.map(({ operation, shape }) => (batch ? `${operation} ${shape}`.trim() : operation)));
  const [tied, unsure] = ["tie", "unsure"].map((how) => rivals.filter(({ relation }) => relation === how));
  /** Such as "by a and b at gemm; by c in every case". */
  const whoAndWhere = (among: Rival[], relation: "beats" | "matches" | "doubts", by = "by"): string => {
    const alike = groupBy(
      among.filter((rival) => rival[relation].length > 0),
      ({ [relation]: own }) => (own.length === standing.timed.length ? "in every case" : `at ${casesOf(own)}`),
    );
    return [...alike].map(([where, who]) => `${by} ${namesOf(who)} ${where}`).join("; ");
  };
  const beaten = whoAndWhere(rivals, "beats");
  const others = rivals.filter((rival) => rival.eligible && !isClose(rival));
  const [matched, doubted] = [whoAndWhere(others, "matches"), whoAndWhere(others, "doubts", "against")];
  return [
    ownMemory && "Only if your matrices stay in its own memory.",
    batch &&
      standing.againstCalls &&
      standing.ratio &&
      `Gets through ${ratioText(inverted(standing.ratio))} as many as the fastest single calls.`,
    tied.length > 0 && `Ties with ${joined(tied.map(({ backend, ratio }) => `${backend}, at ${ratioText(ratio)}`))}.`,
    unsure.length > 0 && `Unsure against ${namesOf(unsure)}.`,
    rivals.length > 0 ? margin(choice, choices.fastest) : "No rival.",
    beaten && `Beaten ${beaten}.`,
    matched && `Tied ${matched}.`,
    doubted && `Unsure ${doubted}.`,
    gaps.length > 0 && `Does not cover ${casesOf(gaps)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function adviceTable(all: Advice[]): TextTable {
  const rows = all.flatMap((advice) =>
    differing(advice).map(([question, choice], at) => [
      at === 0 ? sizeOf(advice) : "",
      LABELS[question],
      choice.standing.backend,
      remarks(choice, advice),
    ]),
  );
  return { head: ["size", "fastest", "backend", "how it stands"], rows };
}

export const BATCH_NOTE =
  "For many independent matrices at once. It says nothing about one call's latency, and is ranked apart.";
