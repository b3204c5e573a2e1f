import { FORMAT_VERSION, type Results, resultsSchema } from "../../results/schema.js";
import { UsageError } from "../../usage-error.js";
import { checked } from "./checked.js";
import { respelt } from "./spelling.js";

export function checkVersion(data: object, newest: number): void {
  if ("version" in data && typeof data.version === "number" && data.version > newest) {
    throw new UsageError(
      `it is in format version ${data.version}, newer than this matmark reads (${newest}); upgrade matmark`,
    );
  }
}

export function fromMatmarkJson(data: object): Results {
  checkVersion(data, FORMAT_VERSION);
  return respelt(checked(resultsSchema, data));
}
