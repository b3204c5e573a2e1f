import type { z } from "zod";
import { fieldOf } from "../../language/describe.js";
import { UsageError } from "../../usage-error.js";

const KINDS: Record<string, string> = {
  number: "a number",
  int: "a whole number",
  string: "text",
  boolean: "true or false",
  array: "a list",
  object: "an object",
  record: "an object",
};

function shown(value: unknown): string {
  if (typeof value === "object" && value !== null) return KINDS[Array.isArray(value) ? "array" : "object"];
  return typeof value === "string" ? JSON.stringify(value.slice(0, 40)) : String(value);
}

function requirement(issue: z.core.$ZodRawIssue): string {
  switch (issue.code) {
    case "invalid_type":
      return KINDS[issue.expected] ?? issue.expected;
    case "invalid_value":
      return issue.values.map(shown).join(" or ");
    case "invalid_union":
      return Array.isArray(issue.options) ? `one of ${issue.options.join(", ")}` : "of another form";
    case "too_small":
      return issue.origin === "string"
        ? "a name"
        : issue.inclusive
          ? `${issue.minimum} or more`
          : `over ${issue.minimum}`;
    case "too_big":
      return `${issue.maximum} or less`;
    default:
      return "of another form";
  }
}

function inPlainWords(issue: z.core.$ZodRawIssue): string {
  const value =
    issue.code === "invalid_union" && issue.discriminator ? fieldOf(issue.input, issue.discriminator) : issue.input;
  if (value === undefined || value === "")
    return `is ${value === "" ? "empty" : "missing"}; it must be ${requirement(issue)}`;
  return `must be ${requirement(issue)}, but is ${shown(value)}`;
}

/** Parses outside data, or says in one line where it is at fault. */
export function checked<T>(schema: z.ZodType<T>, data: unknown, where = ""): T {
  const parsed = schema.safeParse(data, { error: inPlainWords });
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const field = path.map((part) => (typeof part === "number" ? `[${part}]` : `.${String(part)}`)).join("");
  throw new UsageError(`${where}${field.replace(/^\./, "") || "the content"} ${message}`);
}
