import { FORMAT_VERSION, type Results, resultsSchema } from "../../results/schema.js";
import { UsageError } from "../../usage-error.js";
import { checked } from "./checked.js";
import { respelt } from "./spelling.js";

export function fromMatmarkJson(data: object): Results {
  if ("version" in data && typeof data.version === "number" && data.version > FORMAT_VERSION) {
    throw new UsageError(
      `it is in format version ${data.version}, newer than this matmark reads (${FORMAT_VERSION}); upgrade matmark`,
    );
  }
  return respelt(checked(resultsSchema, data));
}
