/** The answer in a sentence for each question, the same in the terminal, Markdown and the page. */

import { joined, listed } from "../../lists.js";
import { type Advice, QUESTIONS, type Question, type Rival } from "../../results/advice.js";
import { counted } from "../../results/figures.js";
import { distinct, groupBy } from "../../results/keys.js";
import { CONDITION, differing, namesOf } from "./advice-table.js";

const TITLES: Record<Question, string> = {
  fastest: "Fastest",
  ordinary: "Fastest on ordinary arrays",
  notOurs: "Fastest that is not matmark's",
};

/** "Question: backend where; backend where. Terms." */
export interface Conclusion {
  question: string;
  chosen: { backend: string; where: string }[];
  terms: string;
}

export function sentenceOf({ question, chosen, terms }: Conclusion): string {
  return `${question}: ${chosen.map(({ backend, where }) => backend + where).join("; ")}.${terms}`;
}

/** Such as "at 4x4 and 6x6 in f64 and at every size in f32". */
function sizesOf(own: Advice[], all: Advice[]): string {
  if (own.length === all.length) return all.length > 1 && !all[0].batch ? "at every size" : "";
  if (all[0].batch) return `in ${joined(own.map(({ precision }) => precision))}`;
  const offered = groupBy(all, ({ precision }) => precision);
  const shapesOf = ([precision, sizes]: [string, Advice[]]): string =>
    sizes.length > 1 && sizes.length === offered.get(precision)?.length
      ? "every size"
      : listed(sizes.map(({ shape }) => shape || "no given size"));
  const parts = [...groupBy([...groupBy(own, ({ precision }) => precision)], shapesOf)].map(([shapes, alike]) => {
    const precisions = joined(alike.flatMap(([precision]) => precision || []));
    return alike.length < offered.size && precisions ? `${shapes} in ${precisions}` : shapes;
  });
  return `at ${parts.join(" and at ")}`;
}

/** Who ties with the chosen backends, who may, and who beats them: in full, and briefly. */
function termsOf(question: Question, answered: Advice[]): [full: string, brief: string] {
  const choices = answered.flatMap((advice) => advice.choices[question] ?? []);
  const rivals = choices.flatMap((choice) => choice.rivals.filter(({ eligible }) => eligible));
  const cases = choices.flatMap(({ standing }) => standing.timed).length;
  const lost = distinct(rivals.flatMap(({ beats }) => beats)).length;
  const [tied, unsure] = ["tie", "unsure"].map((how) => rivals.filter(({ relation }) => relation === how));
  const faster = rivals.filter(({ beats }) => beats.length > 0);
  const somewhere = answered.length > 1 ? (answered[0].batch ? " in some precision" : " at some size") : "";
  const naming = (words: string, who: Rival[]): string => (who.length > 0 ? ` ${words} ${namesOf(who)}.` : "");
  const full = [
    naming(`Ties${somewhere} with`, tied),
    naming(`Unsure${somewhere} against`, unsure),
    naming(`Beaten in ${lost} of ${counted(cases, "case")}, by`, faster),
  ];
  const close = unsure.length > 0 ? ` Unsure${somewhere}.` : tied.length > 0 ? ` A tie${somewhere}.` : "";
  return [full.join(""), lost > 0 ? ` Beaten in ${counted(lost, "case")}.` : close];
}

/** Longest first. The last leaves out which backend is for which size. */
function conclusionsOn(question: Question, all: Advice[]): Conclusion[] {
  const answered = all.filter(({ choices }) => choices[question]);
  const byBackend = [...groupBy(answered, ({ choices }) => choices[question]?.standing.backend ?? "")].sort(
    ([, x], [, y]) => x.length - y.length,
  );
  const chosen = (withSizes: boolean): Conclusion["chosen"] =>
    byBackend.map(([backend, own], at) => {
      const isRest = at > 0 && at === byBackend.length - 1 && own.length > 1 && answered.length === all.length;
      const sizes = withSizes && (isRest ? "elsewhere" : sizesOf(own, all));
      const condition = own.some(({ choices }) => choices[question]?.ownMemory) ? `, ${CONDITION}` : "";
      return { backend, where: `${sizes ? ` ${sizes}` : ""}${condition}` };
    });
  const [title, [full, brief]] = [TITLES[question], termsOf(question, answered)];
  return [
    ...[full, brief].map((terms) => ({ question: title, chosen: chosen(true), terms })),
    ...(byBackend.length > 1 ? [{ question: `${title}, by size`, chosen: chosen(false), terms: brief }] : []),
  ];
}

/**
 * One for each question that has an answer of its own at some size, or else why there is none. `all` is of single
 * calls. Each says as much as fits in `width` characters.
 */
export function conclusions(all: Advice[], width = Number.POSITIVE_INFINITY): Conclusion[] | string {
  if (all.length === 0) return "No backend that takes one matrix a call has a time here.";
  if (all.every(({ choices }) => choices.fastest?.rivals.length === 0)) {
    return "No case has two single-call backends with a time, so there is nothing to choose between.";
  }
  const asked = all.flatMap(differing).map(([question]) => question);
  return QUESTIONS.filter((question) => asked.includes(question)).map((question) => {
    const forms = conclusionsOn(question, all);
    return forms.find((form) => sentenceOf(form).length <= width) ?? forms[forms.length - 1];
  });
}

/** The same for batches, where two of them race. */
export function batchSentence(batches: Advice[]): string | undefined {
  const concluded = conclusions(batches);
  return typeof concluded === "string" ? undefined : sentenceOf({ ...concluded[0], question: "Fastest in batches" });
}
