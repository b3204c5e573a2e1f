/** What a command is to measure: the selected cases, users' formula files among them. */
import { BASELINE, type BackendSource, DEFAULT_NAMES } from "../backends/registry.js";
import { UsageError } from "../usage-error.js";
import { loadFormula } from "./formula-file.js";
import type { Operation } from "./operation.js";
import { type Selection, selectCases } from "./select.js";
import { type Case, formulaFor, type Trial, trialCache, Unjudgeable } from "./trial.js";

/** No built-in operation's name has a dot or a slash. */
const isPath = (operation: string): boolean => /[./\\]/.test(operation);

async function operationIn(given: string): Promise<Operation> {
  const { file, formula, graph } = await loadFormula(given);
  const [{ rows, cols }] = graph.outputs;
  return { name: graph.name, suite: "yours", shapes: [`${rows}x${cols}`], summary: "", file, formula: () => formula };
}

export async function loadCases(selection: Selection): Promise<Case[]> {
  const own = new Map<string | undefined, Operation>();
  for (const given of selection.operation.filter(isPath)) {
    const operation = await operationIn(given);
    own.set(operation.file, operation);
  }
  const cases = selectCases({ ...selection, operation: selection.operation.filter((name) => !isPath(name)) }, [
    ...own.values(),
  ]);
  for (const operation of own.values()) {
    const twin = cases.find((one) => one.operation.name === operation.name && one.operation !== operation)?.operation;
    if (twin === undefined) continue;
    const other = twin.file ?? "a built-in operation that is selected too";
    throw new UsageError(`the formula in ${operation.file} is named "${operation.name}", like ${other}; rename it`);
  }
  return cases;
}

const withBaselines = (cases: Case[]): Operation[] => [
  ...new Set(cases.filter((one) => formulaFor(one).baseline).map(({ operation }) => operation)),
];

/** The baseline joins the default backends if an operation has one, and any backends if a user's formula has. */
export function joinedByBaseline(backends: string[], cases: Case[]): string[] {
  const joins = withBaselines(cases).some(({ file }) => file !== undefined || backends === DEFAULT_NAMES);
  return joins ? [...new Set([...backends, BASELINE])] : backends;
}

/** Tells the baseline which operations it is for. */
export function forCases(source: BackendSource, cases: Case[]): BackendSource {
  return source.given === BASELINE
    ? { ...source, operations: withBaselines(cases).map(({ name, file }) => file ?? name) }
    : source;
}

export interface Workload {
  cases: Case[];
  trialOf(one: Case): Trial;
  /** Why each case that was left out was. */
  leftOut: string[];
}

/** Draws the inputs of users' formulas now, so that a fault in one costs no measuring. f64 may go on without f32. */
export async function loadWorkload(selection: Selection & { seed: number }): Promise<Workload> {
  const [all, trialOf] = [await loadCases(selection), trialCache(selection.seed)];
  const leftOut: string[] = [];
  const cases = all.filter((one) => {
    try {
      return one.operation.file === undefined || trialOf(one);
    } catch (error) {
      const hasF64 = all.some(({ operation, precision }) => operation === one.operation && precision === "f64");
      if (!(error instanceof Unjudgeable && one.precision === "f32" && hasF64)) throw error;
      leftOut.push(`f32 was left out for ${error.message}.`);
      return false;
    }
  });
  return { cases, trialOf, leftOut };
}
