/** Whose each backend of a run is. A user's file, or another tool's benchmark, may take a built-in name. */
import { builtIn, LIBRARY_NAMES } from "../backends/catalogue.js";
import type { Result, Settings } from "./schema.js";

export type BackendRole = "yours" | "ours" | "library";

const isUsersFormula = ({ operation }: Result, { formulas }: Settings): boolean =>
  formulas?.includes(operation) === true;

export function roleOf(result: Result, settings: Settings): BackendRole {
  if (result.verified === false) return "library";
  const withoutVersion = (name: string): string => name.replace(/(?<=.)@.*/, "");
  const name = withoutVersion(result.backend);
  if (settings.backend && !settings.backend.map(withoutVersion).includes(name)) return "yours";
  if (LIBRARY_NAMES.includes(name)) return "library";
  const isUsersBaseline = name === "baseline" && isUsersFormula(result, settings);
  return builtIn(result.backend) && !isUsersBaseline ? "ours" : "yours";
}

/** Whether matmark made the time up of a call for each step of a user's formula. The library may have one function for it all. */
export function isStepByStep(result: Result, settings: Settings): boolean {
  return result.status === "ok" && !result.fused && isUsersFormula(result, settings);
}
