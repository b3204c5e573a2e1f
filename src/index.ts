export { type Backend, type Binary, defineBackend, type Precision, type Unary } from "./backends/backend.js";
export { loadBackend } from "./backends/load.js";
export { compare } from "./compare.js";
export type { RunOptions } from "./measure/options.js";
export type { CompareOptions } from "./results/compare-stored.js";
export type { Comparison, ComparisonRow } from "./results/comparison.js";
export type { Result, Results } from "./results/schema.js";
export type { Verdict } from "./results/verdict.js";
export { run } from "./run.js";
