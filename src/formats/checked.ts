import type { z } from "zod";
import { UsageError } from "../usage-error.js";

/** Parses outside data, or says in one line where it is at fault. */
export function checked<T>(schema: z.ZodType<T>, data: unknown, where = ""): T {
  const parsed = schema.safeParse(data);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const field = path.map((part) => (typeof part === "number" ? `[${part}]` : `.${String(part)}`)).join("");
  throw new UsageError(`${where}${field.replace(/^\./, "") || "the content"}: ${message}`);
}
