/** What becomes of an unfolded elimination whose tests fail. */
import type { Grid } from "../../language/algebra.js";
import { canRefuse, type Routine } from "../routines.js";
import type { Target } from "../targets.js";
import { type Check, type PlanMemory, storesOf } from "./memory.js";
import type { Buffer, BufferCell, Term } from "./terms.js";
import { type Test, testTerm } from "./unfold.js";

/** A routine's result, and in a branch the test that it stands. */
export interface Computed {
  out: Term[];
  stands?: Term;
}

/** `verdict` is where to note a refusal that must wait for its branch. */
export function checked(
  memory: PlanMemory,
  target: Target,
  { routine, operands, verdict }: { routine: Routine; operands: Grid<Term>[]; verdict?: Buffer },
  fast: Term[],
  tests: Test[],
): Computed {
  const { terms } = memory;
  if (!target.hasCarefulLoops) {
    if (verdict)
      return {
        out: fast,
        stands: tests.map((test) => testTerm(terms, test)).reduce((x, y) => terms.apply("both", x, y)),
      };
    memory.act({ kind: "check", tests });
    return { out: fast };
  }
  const [out, ...inputs] = [fast, ...operands.map(({ values }) => values)].map(({ length }) => ({ size: length }));
  const redo: Check["redo"] = {
    stores: operands.flatMap(({ values }, at) => storesOf(values, inputs[at])),
    call: { kind: "call", routine, parameters: [], buffers: [out, ...inputs], verdict },
    results: [],
  };
  memory.act({ kind: "check", tests, redo });
  const known = new Map<Term, Term>();
  const redone = (each: Term, cell: BufferCell): Term => {
    const term = terms.create({ kind: "checked" });
    redo.results.push({ term, fast: each, cell });
    return term;
  };
  const results = fast.map((each, index) => {
    // Whatever does not refuse leaves a known entry as it is, but a determinant may turn out to be NaN.
    if (each.kind === "constant" && canRefuse(routine.operation)) return each;
    const term = known.get(each) ?? redone(each, { buffer: out, index });
    known.set(each, term);
    return term;
  });
  return { out: results, stands: verdict && redone(terms.constant(1), { buffer: verdict, index: 0 }) };
}
