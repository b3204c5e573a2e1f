import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Limits for a hang, not claims about speed: many tests start real processes.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Measuring processes all share one CPU, so more workers would only queue for it.
    maxWorkers: 2,
    // Built code runs as users run it, not through the test runner's transform.
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});
