import { BUN, CHROMIUM, FIREFOX, findExecutable } from "../../src/measure/runtimes/executable.js";

// A missing program skips its tests with a notice, except in CI, where they run and fail.
function lacks(program) {
  try {
    findExecutable(program);
    return false;
  } catch {
    if (!process.env.CI)
      process.stderr.write(`Skipping the tests that need ${program.names[0]}, which was not found\n`);
    return !process.env.CI;
  }
}

const commands = new Map();

export function lacksCommand(name) {
  if (!commands.has(name))
    commands.set(name, lacks({ setting: "PATH_OF_IT", names: [name], places: [], howToGet: "" }));
  return commands.get(name);
}

export const lacksChromium = () => lacks(CHROMIUM);

const PROGRAMS = { bun: BUN, chromium: CHROMIUM, firefox: FIREFOX };

/** Those of them that this pass tests, each with whether it is missing. Firefox has a pass of its own. */
export const runtimesAmong = (...names) =>
  names
    .filter((name) => (process.env.RUNTIMES ?? "node,bun,chromium").includes(name))
    .map((name) => [name, name !== "node" && lacks(PROGRAMS[name])]);

export const everyRuntime = () => runtimesAmong("node", ...Object.keys(PROGRAMS));
