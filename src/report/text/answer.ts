/** The advice in words, the same in the terminal, Markdown and the page. */
import { type Advice, type Choice, QUESTIONS, type Question, type Rival } from "../../results/advice.js";
import { ratioText } from "../../results/figures.js";
import { distinct, groupBy } from "../../results/keys.js";
import { inverted } from "../../results/ratio.js";
import type { Result } from "../../results/schema.js";
import type { TextTable } from "./table.js";

const WORDS: Record<Question, { title: string; label: string }> = {
  fastest: { title: "Fastest", label: "of all" },
  ordinary: { title: "Fastest on ordinary arrays", label: "on ordinary arrays" },
  notOurs: { title: "Fastest that is not matmark's", label: "not matmark's" },
};

const CONDITION = "if your matrices stay in its own memory";

/** A list of cases names this many, then counts the rest. Backends are always named in full. */
const LISTED = 6;

function joined(items: string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}

export function listed(items: string[]): string {
  return joined(items.length > LISTED + 1 ? [...items.slice(0, LISTED), `${items.length - LISTED} more`] : items);
}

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

/** How far the fastest is ahead of the next, or another choice behind the fastest. */
function margin({ standing, rivals }: Choice, fastest: Choice | undefined): string | undefined {
  const share = ({ cases }: Rival, all: number): string => (cases < all ? `, in ${cases} of ${all} cases` : "");
  if (standing === fastest?.standing) {
    const next = rivals.find(({ ties, ratio }) => !ties && ratio.value > 1);
    return next && `${next.backend} takes ${ratioText(next.ratio)} as long${share(next, standing.timed.length)}.`;
  }
  const leader = rivals.find(({ backend }) => backend === fastest?.standing.backend);
  if (leader === undefined || leader.ties) return undefined;
  return `Takes ${ratioText(inverted(leader.ratio))} as long as ${leader.backend}.`;
}

function remarks(choice: Choice, { batch, choices }: Advice): string {
  const { standing, ownMemory, rivals, gaps } = choice;
  const casesOf = (results: Result[]): string =>
    listed(results.map(({ operation, shape }) => (batch ? `${operation} ${shape}`.trim() : operation)));
  const tied = rivals.filter(({ ties }) => ties);
  /** Such as "by a and b at gemm; by c in every case". */
  const whoAndWhere = (among: Rival[], relation: "beats" | "matches"): string => {
    const alike = groupBy(
      among.filter((rival) => rival[relation].length > 0),
      ({ [relation]: own }) => (own.length === standing.timed.length ? "in every case" : `at ${casesOf(own)}`),
    );
    return [...alike].map(([where, who]) => `by ${namesOf(who)} ${where}`).join("; ");
  };
  const beaten = whoAndWhere(rivals, "beats");
  const matched = whoAndWhere(
    rivals.filter(({ eligible, ties }) => eligible && !ties),
    "matches",
  );
  return [
    ownMemory && `Only ${CONDITION}.`,
    batch &&
      standing.againstCalls &&
      standing.ratio &&
      `Gets through ${ratioText(inverted(standing.ratio))} as many as the fastest single calls.`,
    tied.length > 0 && `Ties with ${namesOf(tied)}.`,
    rivals.length > 0 ? margin(choice, choices.fastest) : "No rival.",
    beaten && `Beaten ${beaten}.`,
    matched && `Tied ${matched}.`,
    gaps.length > 0 && `Does not cover ${casesOf(gaps)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function adviceTable(all: Advice[]): TextTable {
  const rows = all.flatMap((advice) =>
    differing(advice).map(([question, choice], at) => [
      at === 0 ? sizeOf(advice) : "",
      WORDS[question].label,
      choice.standing.backend,
      remarks(choice, advice),
    ]),
  );
  return { head: ["size", "fastest", "backend", "how it stands"], rows };
}

export const BATCH_NOTE =
  "For many independent matrices at once. It says nothing about one call's latency, and is ranked apart.";

/** A sentence, in the parts before and after the backend's name. */
export interface Conclusion {
  question: string;
  backend: string;
  terms: string;
}

/** Such as ", at 4x4 and 6x6 in f64 and at every size in f32". */
function sizesOf(own: Advice[], all: Advice[]): string {
  if (own.length === all.length) return all.length > 1 ? ", at every size" : "";
  const offered = groupBy(all, ({ precision }) => precision);
  const shapesOf = ([precision, sizes]: [string, Advice[]]): string =>
    sizes.length > 1 && sizes.length === offered.get(precision)?.length
      ? "every size"
      : listed(sizes.map(({ shape }) => shape || "no given size"));
  const parts = [...groupBy([...groupBy(own, ({ precision }) => precision)], shapesOf)].map(([shapes, alike]) => {
    const precisions = joined(alike.flatMap(([precision]) => precision || []));
    return alike.length < offered.size && precisions ? `${shapes} in ${precisions}` : shapes;
  });
  return `, at ${parts.join(" and at ")}`;
}

function conclusionsOn(question: Question, all: Advice[]): Conclusion[] {
  const answered = all.filter(({ choices }) => choices[question]);
  return [...groupBy(answered, ({ choices }) => choices[question]?.standing.backend ?? "")].map(([backend, own]) => {
    const choices = own.flatMap((advice) => advice.choices[question] ?? []);
    const rivals = choices.flatMap((choice) => choice.rivals.filter(({ eligible }) => eligible));
    const [tied, faster] = [rivals.filter(({ ties }) => ties), rivals.filter(({ beats }) => beats.length > 0)];
    const terms = [
      choices.some(({ ownMemory }) => ownMemory) ? `, ${CONDITION}.` : ".",
      tied.length > 0 && ` Ties ${own.length > 1 ? "at some size " : ""}with ${namesOf(tied)}.`,
      faster.length > 0 && ` Beaten somewhere by ${namesOf(faster)}.`,
    ];
    return { question: WORDS[question].title + sizesOf(own, all), backend, terms: terms.filter(Boolean).join("") };
  });
}

/** Those of each question that has an answer of its own at some size, or else why there are none. `all` is of single calls. */
export function conclusions(all: Advice[]): Conclusion[] | string {
  if (all.length === 0) return "No backend that takes one matrix a call has a time here.";
  if (all.every(({ choices }) => choices.fastest?.rivals.length === 0)) {
    return "No case has two single-call backends with a time, so there is nothing to choose between.";
  }
  const asked = all.flatMap(differing).map(([question]) => question);
  return QUESTIONS.filter((question) => asked.includes(question)).flatMap((question) => conclusionsOn(question, all));
}
