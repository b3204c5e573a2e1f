import type { Fusion } from "../../targets.js";
import { countUses, type Fork, type Instruction, termsMadeBy, termsUsedBy } from "../instructions.js";
import type { Term } from "../terms.js";

const operandsOfSelect = (each: Instruction): Term[] =>
  each.kind === "compute" && each.term.kind === "apply" && each.term.operator === "select" ? each.term.operands : [];

/** Takes out of `before` all that only these terms need. */
function takeExclusive(before: Instruction[], wanted: Term[], uses: Map<Term, number>): Instruction[] {
  const inside = new Map<Term, number>();
  const count = (terms: Term[]): void => {
    for (const term of terms) inside.set(term, (inside.get(term) ?? 0) + 1);
  };
  count(wanted);
  const taken: Instruction[] = [];
  for (let at = before.length - 1; at >= 0; at--) {
    const made = termsMadeBy(before[at]);
    if (made.length === 0 || made.some((term) => inside.get(term) !== uses.get(term))) continue;
    count(termsUsedBy(before[at]));
    taken.unshift(...before.splice(at, 1));
  }
  return taken;
}

/** Joins the selects on this test that do not wait for each other, if there are several. */
function forkOn(test: Term, run: Instruction[], uses: Map<Term, number>): Instruction[] {
  const [selects, before, after]: Instruction[][] = [[], [], []];
  const late = new Set<Term>();
  for (const each of run) {
    const waits = termsUsedBy(each).some((term) => late.has(term));
    const list = waits ? after : operandsOfSelect(each)[0] === test ? selects : before;
    list.push(each);
    if (list !== before) for (const term of termsMadeBy(each)) late.add(term);
  }
  if (selects.length < 2) return run;
  const sides = [1, 2].map((side) => {
    const values = selects.map((each) => operandsOfSelect(each)[side]);
    return { values, body: takeExclusive(before, values, uses) };
  });
  const fork: Fork = { kind: "fork", test, results: selects.flatMap(termsMadeBy), sides };
  return [...before, fork, ...forkOn(test, after, uses)];
}

/**
 * Makes one `if` of the selects that share a test, with all that only one side needs inside it. Given a `? :` for each,
 * V8 works out anew in every one what they have in common, a sine included.
 */
export function branch(instructions: Instruction[], { branches, longestPart }: Fusion): Instruction[] {
  if (!branches) return instructions;
  const uses = countUses(instructions);
  // Nothing moves past a call or a check, and no `if` outgrows a function.
  const runs: Instruction[][] = [[]];
  for (const each of instructions) {
    const last = runs[runs.length - 1];
    if (each.kind === "call" || each.kind === "check") runs.push([each], []);
    else if (last.push(each) > longestPart / 2) runs.push([]);
  }
  return runs.flatMap((run) => {
    const tests = new Set(run.flatMap((each) => operandsOfSelect(each).slice(0, 1)));
    return [...tests].reduce((joined, test) => forkOn(test, joined, uses), run);
  });
}
