import { readFileSync } from "node:fs";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

/** Files that start commands take longest for their size. They go first, so that no core waits at the end. */
class CommandsFirst extends BaseSequencer {
  async sort(files) {
    const startsCommands = ({ moduleId }) => Number(readFileSync(moduleId, "utf8").includes("support/cli.js"));
    return (await super.sort(files)).sort((x, y) => startsCommands(y) - startsCommands(x));
  }
}

// Reading extra certificates is most of Node's start, and only the test that installs the package needs them.
process.env.CERTIFICATES ??= process.env.NODE_EXTRA_CA_CERTS ?? "";
process.env.NODE_EXTRA_CA_CERTS = "";

export const usual = {
  globalSetup: "test/support/scratch.ts",
  // Limits for a hang, not claims about speed: many tests start real processes.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // Many tests wait for a process or a timeout, so there is one more than the cores of a small machine.
  maxWorkers: 3,
  // The compiler makes much short-lived garbage, and no core is free to help collect it.
  execArgv: ["--max-semi-space-size=64", "--single-threaded-gc"],
  // Built code runs as users run it, not through the test runner's transform.
  server: { deps: { external: [/[\\/]dist[\\/]/] } },
};

/** These need the kernel's memory unused, or change the product's tables. The rest share loaded libraries and warm code. */
const ALONE = ["test/kernel/memory.test.ts", "test/formula/{in-place,extending}.test.ts"];

export default defineConfig({
  test: {
    sequence: { sequencer: CommandsFirst },
    projects: [
      { test: { ...usual, name: "together", include: ["test/**/*.test.ts"], exclude: ALONE, isolate: false } },
      { test: { ...usual, name: "alone", include: ALONE } },
    ],
  },
});
