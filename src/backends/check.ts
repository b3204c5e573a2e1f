/** Checks that a module is a backend. It runs beside the timed code, in any runtime, so it loads no library. */
import { fieldOf } from "../language/describe.js";
import { type Backend, type Factory, PRECISIONS } from "./backend.js";
import { inRowMajor } from "./layout.js";
import { FACTORY_NAMES, nearMissesIn } from "./members.js";

/** These must be functions if they are there. An adapter may be older than any other factory, and have its own `max`. */
const FIRST_FACTORIES: Factory[] = [
  "multiply",
  "similarity",
  "invert",
  "invertSpd",
  "add",
  "subtract",
  "transpose",
  "multiplyElements",
  "scaleByDiagonal",
  "addScaled",
  "transformPoints",
];

function faultIn(backend: Record<string, unknown>): string | undefined {
  const { name, version, precisions, batch, ownMemory, valueLayout = "row-major" } = backend;
  if (typeof name !== "string" || name.trim() === "") return '"name" must be a string that is not empty';
  if (version !== undefined && typeof version !== "string") return '"version" must be a string';
  if (!Array.isArray(precisions) || precisions.length === 0 || !precisions.every((one) => PRECISIONS.includes(one))) {
    return '"precisions" must be ["f64"], ["f32"] or ["f64", "f32"]';
  }
  if (batch !== undefined && !(typeof batch === "number" && Number.isInteger(batch) && batch >= 1)) {
    return '"batch" must be a whole number, 1 or more';
  }
  if (ownMemory !== undefined && typeof ownMemory !== "boolean") return '"ownMemory" must be true or false';
  if (valueLayout !== "row-major" && valueLayout !== "column-major") {
    return '"valueLayout" must be "row-major" or "column-major"';
  }
  const lacking = ["matrix", "values"].filter((key) => typeof backend[key] !== "function").map((key) => `"${key}"`);
  if (lacking.length > 0) return `${lacking.join(" and ")} must be ${lacking.length > 1 ? "functions" : "a function"}`;
  for (const key of ["free", ...FIRST_FACTORIES]) {
    if (backend[key] !== undefined && typeof backend[key] !== "function") return `"${key}" must be a function`;
  }
  if (!FACTORY_NAMES.some((key) => typeof backend[key] === "function")) {
    return `it has no operation; give it one or more, such as ${FIRST_FACTORIES.join(", ")}`;
  }
  return undefined;
}

function assertBackend(value: unknown): asserts value is Backend {
  if (typeof value !== "object" || value === null) {
    const found = value === undefined ? "it has no default export" : `its default export is a ${typeof value}`;
    throw new Error(`${found}; write "export default { name, precisions, matrix, values, multiply }"`);
  }
  const fault = faultIn(Object.create(value));
  if (fault !== undefined) throw new Error([fault, ...nearMissesIn(value)].join("; "));
}

/** The default export may be a promise, which is how CommonJS awaits its set-up. */
export async function backendIn(module: { default?: unknown }): Promise<Backend> {
  const exported = await module.default;
  // CommonJS compiled from an ES module keeps its default export one level down.
  const backend = fieldOf(exported, "__esModule") ? await fieldOf(exported, "default") : exported;
  assertBackend(backend);
  return inRowMajor(backend);
}
