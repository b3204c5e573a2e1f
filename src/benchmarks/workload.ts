/** What a command is to measure: the selected cases, users' formula files among them. */
import { relative } from "node:path";
import type { Precision } from "../backends/backend.js";
import { installedNatives } from "../backends/native/libraries.js";
import { BASELINE, type BackendSource, DEFAULT_NAMES, IN_PLACE, NATIVE } from "../backends/registry.js";
import { UsageError } from "../usage-error.js";
import { FORMULA_FILES, filesOf, standsForSeveral } from "./files.js";
import { type FormulaFile, loadFormula } from "./formula-file.js";
import type { Operation } from "./operation.js";
import { OPERATIONS } from "./registry.js";
import { type Selection, selectCases } from "./select.js";
import { type Case, formulaFor, type Trial, trialCache, trialFor, Unjudgeable } from "./trial.js";

/** No built-in operation's name has a dot or a slash. */
export const isPath = (operation: string): boolean =>
  /[./\\]/.test(operation) || (standsForSeveral(operation) && !OPERATIONS.some(({ name }) => name === operation));

/** The formula files among these operations, as seen from a folder. Those of a folder or a glob get paths of their own. */
export function formulaPaths(operations: string[], from: string = process.cwd()): string[] {
  return operations
    .filter(isPath)
    .flatMap((given) =>
      standsForSeveral(given, from) ? filesOf(given, FORMULA_FILES, from).map((file) => relative(from, file)) : given,
    );
}

export function operationOf({ file, formula, graph }: FormulaFile): Operation {
  const [{ rows, cols }] = graph.outputs;
  return { name: graph.name, suite: "yours", shapes: [`${rows}x${cols}`], summary: "", file, formula: () => formula };
}

/** The formula files to load, by the paths that people know them by. */
type FormulaFiles = Map<string, string | undefined>;

const ownFiles = ({ operation }: Selection): FormulaFiles =>
  new Map(formulaPaths(operation).map((given) => [given, undefined]));

export async function loadCases(selection: Selection, files: FormulaFiles = ownFiles(selection)): Promise<Case[]> {
  const own = new Map<string | undefined, Operation>();
  for (const [given, file] of files) {
    const operation = operationOf(await loadFormula(given, file));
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

/**
 * The baseline joins the default backends if an operation has one, and any backends if a user's formula has. A user's
 * formula also brings the batch in place to the default ones.
 */
export function joinedBackends(backends: string[], cases: Case[], runtime?: string): string[] {
  if (cases.length === 0) return [];
  const isDefault = backends === DEFAULT_NAMES;
  if (runtime === NATIVE) return isDefault ? installedNatives() : backends;
  const inPlace = isDefault && cases.some(({ operation }) => operation.file !== undefined) ? [IN_PLACE] : [];
  const baseline = withBaselines(cases).some(({ file }) => file !== undefined || isDefault) ? [BASELINE] : [];
  return inPlace.length + baseline.length > 0 ? [...new Set([...backends, ...inPlace, ...baseline])] : backends;
}

/** Tells the baseline which operations it is for. */
export function forCases(source: BackendSource, cases: Case[]): BackendSource {
  return source.given === BASELINE
    ? { ...source, operations: withBaselines(cases).map(({ name, file }) => file ?? name) }
    : source;
}

/** Whether rounding in f32 swamps the answers to inputs that f64 copes with. */
export function needsF64(loaded: FormulaFile): boolean {
  const operation = operationOf(loaded);
  const faultIn = (precision: Precision): unknown => {
    try {
      trialFor({ operation, shape: operation.shapes[0], precision }, 1);
      return undefined;
    } catch (error) {
      return error;
    }
  };
  return faultIn("f32") instanceof Unjudgeable && faultIn("f64") === undefined;
}

export interface Workload {
  cases: Case[];
  trialOf(one: Case): Trial;
  /** Why each case that was left out was. */
  leftOut: string[];
}

/** Draws the inputs of users' formulas now, so that a fault in one costs no measuring. f64 may go on without f32. */
export async function loadWorkload(selection: Selection & { seed: number }, files?: FormulaFiles): Promise<Workload> {
  const [all, trialOf] = [await loadCases(selection, files), trialCache(selection.seed)];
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
