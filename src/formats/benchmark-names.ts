/** Google Benchmark's names, to and from an operation, shape, precision and backend. */
import { OPERATIONS } from "../benchmarks/registry.js";
import type { Key } from "../results/keys.js";
import { messageOf, UsageError } from "../usage-error.js";

/** The backend of a benchmark whose name does not give one. */
export const UNNAMED_BACKEND = "imported";

const PRECISION_OF: Record<string, string> = { float: "f32", double: "f64" };

/** Options that the library appends to a name. More than one thread makes another benchmark, so that stays. */
const OPTIONS =
  /\/(?:(?:repeats|iterations|min_time|min_warmup_time):[\d.]+|real_time|process_time|manual_time|threads:1)(?=\/|$)/g;

const STUDY =
  /^(?:BM_)?(?<operation>[A-Za-z][A-Za-z-]*)_(?<backend>.+?)(?:_(?<shape>\d+x\d+))?_(?<precision>float|double|f32|f64)$/;

export function compileNamePattern(pattern: string): RegExp {
  if (!/\(\?<(operation|backend|shape|precision)>/.test(pattern)) {
    throw new UsageError(
      "--name-pattern needs a named group: (?<operation>…), (?<backend>…), (?<shape>…) or (?<precision>…)",
    );
  }
  try {
    return new RegExp(pattern);
  } catch (error) {
    throw new UsageError(`--name-pattern is not a regular expression: ${messageOf(error)}`);
  }
}

const letters = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, "");

export function wholeName(name: string): Key {
  return { operation: name, shape: "", precision: "", backend: UNNAMED_BACKEND };
}

export function keyFromName(name: string, pattern?: RegExp): Key {
  const bare = name.replace(OPTIONS, "");
  const own = pattern && (pattern.exec(bare) ?? pattern.exec(name))?.groups;
  const { operation, backend, shape, precision = "" } = own ?? STUDY.exec(bare)?.groups ?? {};
  const known = OPERATIONS.find((one) => letters(one.name) === letters(operation ?? ""));
  if (!own && !known && (!shape || operation === "BM")) return wholeName(name);
  return {
    operation: known?.name ?? (operation || "benchmark"),
    shape: shape ?? (known?.shapes.length === 1 ? known.shapes[0] : ""),
    precision: Object.hasOwn(PRECISION_OF, precision) ? PRECISION_OF[precision] : precision,
    backend: backend || UNNAMED_BACKEND,
  };
}

export function nameFromKey({ operation, shape, precision, backend }: Key): string {
  const type = Object.keys(PRECISION_OF).find((word) => PRECISION_OF[word] === precision) ?? precision;
  return [operation, backend === UNNAMED_BACKEND ? "" : backend, shape, type].filter(Boolean).join("_");
}
