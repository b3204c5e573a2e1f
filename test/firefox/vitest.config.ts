// All the tests that need the system's Firefox: `npm run test:firefox`.
import { fileURLToPath } from "node:url";
import { defineBrowserProvider } from "@vitest/browser";
import { defineConfig } from "vitest/config";
import { standaloneModule } from "../../dist/formula/ship/module.js";
import { firefoxLaunch } from "../../src/measure/runtimes/browser/firefox.js";
import { startBrowser } from "../../src/measure/runtimes/browser/process.js";
import { FIREFOX, findExecutable } from "../../src/measure/runtimes/executable.js";
import { usual } from "../../vitest.config.js";

const provider = defineBrowserProvider({
  name: "system",
  providerFactory() {
    const browsers = [];
    return {
      name: "system",
      supportsParallelism: true,
      getCommandsContext: () => ({}),
      async openPage(_session, address) {
        browsers.push(startBrowser(findExecutable(FIREFOX), firefoxLaunch(), address));
      },
      close: () => Promise.all(browsers.map((browser) => browser.stop())),
    };
  },
});

const inAPage = {
  define: { "process.env": "{}", "process.execPath": '""' },
  resolve: {
    alias: [
      {
        find: /^node:(child_process|vm)$|.*\/ship\/module\.js$/,
        replacement: fileURLToPath(new URL("node.ts", import.meta.url)),
      },
    ],
  },
  test: {
    name: "in a page",
    include: ["test/{kernel,formula}/*.test.ts"],
    // These are about files, commands and the harness.
    exclude: ["**/{browser,examples,extending,shipping}.test.ts"],
    testTimeout: 120_000,
    maxWorkers: 2,
    browser: {
      enabled: true,
      headless: true,
      screenshotFailures: false,
      commands: { standaloneModule: (_context, ...args) => standaloneModule(...args) },
      provider,
      instances: [{ browser: "firefox" }],
    },
  },
};

const asARuntime = {
  test: {
    ...usual,
    name: "as a runtime",
    include: [
      "test/{measure/browsers,measure/runtimes,loader/typescript,cli/baseline,bench/runtimes,report/using}.test.ts",
    ],
    env: { RUNTIMES: "firefox" },
    sequence: { groupOrder: 1 },
  },
};

export default defineConfig({ test: { projects: [inAPage, asARuntime] } });
