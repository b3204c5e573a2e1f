import { FORMAT_VERSION, type Results, resultsSchema } from "../results/schema.js";
import { UsageError } from "../usage-error.js";
import { checked } from "./checked.js";
import { respelt } from "./spelling.js";

/** Indented for diffs, but with each list of numbers on one line. */
export function toJson(data: unknown): string {
  const text = JSON.stringify(data, null, 2);
  return `${text.replace(/\[\n[-+\d.e,\s]+\]/g, (list) => list.replace(/\s+/g, "").replaceAll(",", ", "))}\n`;
}

export function fromMatmarkJson(data: object): Results {
  if ("version" in data && typeof data.version === "number" && data.version > FORMAT_VERSION) {
    throw new UsageError(
      `it is in format version ${data.version}, newer than this matmark reads (${FORMAT_VERSION}); upgrade matmark`,
    );
  }
  return respelt(checked(resultsSchema, data));
}

/** A document for results that came without one. */
export function resultsOf(parts: Pick<Results, "results"> & Partial<Results>): Results {
  return { format: "matmark", version: FORMAT_VERSION, environment: {}, settings: {}, ...parts };
}
