/** Loads a user's formula file into this process. */

import { statSync } from "node:fs";
import { extname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildFailure } from "esbuild";
import { EXTENSIONS } from "../backends/registry.js";
import { fieldOf } from "../language/describe.js";
import { type Formula, graphOf } from "../language/formula.js";
import type { Graph } from "../language/graph.js";
import { compile } from "../loader/compile.js";
import { installTypeScript } from "../loader/install.js";
import { sourcePlaces, usersLine } from "../loader/places.js";
import { isFile } from "../paths.js";
import { messageOf, UsageError } from "../usage-error.js";

export interface FormulaFile {
  file: string;
  formula: Formula;
  graph: Graph;
}

/** Node's error for a module that does not parse names no line, where esbuild's does. */
function syntaxFault(file: string): string | undefined {
  try {
    compile(file);
    return undefined;
  } catch (error) {
    const { text, location } = (error as Partial<BuildFailure>).errors?.[0] ?? {};
    return location ? `${text}${usersLine([{ ...location, file }], file)}` : undefined;
  }
}

/** The cause of an exception in a formula file's code, and its line. */
export function faultIn(file: string, error: unknown): string {
  const cause = /Cannot find (package|module) 'matmark/.test(messageOf(error))
    ? "matmark is not installed in its project"
    : messageOf(error);
  return syntaxFault(file) ?? `${cause}${usersLine(sourcePlaces(String(fieldOf(error, "stack"))), file)}`;
}

export async function loadFormula(given: string, file: string = resolve(given)): Promise<FormulaFile> {
  if (!isFile(file)) throw new UsageError(`formula "${given}": there is no file at ${file}`);
  if (!EXTENSIONS.includes(extname(file))) {
    throw new UsageError(`formula "${given}" must be a file ending in ${EXTENSIONS.join(", ")}`);
  }
  try {
    installTypeScript(file);
    // With its time, so that a program that runs for long sees an edit.
    const exported = (await import(`${pathToFileURL(file).href}?${statSync(file).mtimeMs}`)).default;
    // CommonJS that was compiled from a module has its default export one level down.
    const formula = exported?.default ?? exported;
    return { file, formula, graph: graphOf(formula, "its default export") };
  } catch (error) {
    throw new UsageError(`formula "${given}" did not load: ${faultIn(file, error)}`, { cause: error });
  }
}
