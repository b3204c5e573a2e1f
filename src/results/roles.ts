/** Whose each backend of a run is. A user's file, or another tool's benchmark, may take a built-in name. */
import type { Result, Settings } from "./schema.js";

/** What each of matmark's backends is, in the few words that tell a reader whether it is for them. */
export const OURS: Record<string, string> = {
  "fixed-js": "your own arrays",
  "fixed-simd": "its own memory",
  fused: "compiled",
  "fixed-batch": "its own memory",
  "fused-batch": "compiled",
  "fused-in-place": "its own memory",
  baseline: "plain JavaScript",
  naive: "plain loops",
};

/** The published libraries that have a built-in adapter. Unlike ours or a user's, their version fixes their code. */
export const PUBLISHED = ["gl-matrix", "ml-matrix", "mathjs", "three", "wgpu-matrix", "mathcat", "numeric", "eigen"];

export type BackendRole = "yours" | "ours" | "library";

const isUsersFormula = ({ operation }: Result, { formulas }: Settings): boolean =>
  formulas?.includes(operation) === true;

export function roleOf(result: Result, settings: Settings): BackendRole {
  if (result.verified === false) return "library";
  const withoutVersion = (name: string): string => name.replace(/(?<=.)@.*/, "");
  const name = withoutVersion(result.backend);
  if (settings.backend && !settings.backend.map(withoutVersion).includes(name)) return "yours";
  if (PUBLISHED.includes(name)) return "library";
  const isUsersBaseline = name === "baseline" && isUsersFormula(result, settings);
  return Object.hasOwn(OURS, result.backend) && !isUsersBaseline ? "ours" : "yours";
}

/** Whether matmark made the time up of a call for each step of a user's formula. The library may have one function for it all. */
export function isStepByStep(result: Result, settings: Settings): boolean {
  return result.status === "ok" && !result.fused && isUsersFormula(result, settings);
}
