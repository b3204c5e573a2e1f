// What the tests use of Node, for a page.
import { TestRunner } from "vitest";
import { commands } from "vitest/browser";

export const standaloneModule = (...args) => commands.standaloneModule(...args);

export const execFileSync = () => TestRunner.getCurrentTest().context.skip("it starts Node");

export const runInNewContext = (code) =>
  document.body.appendChild(document.createElement("iframe")).contentWindow.Function(`return ${code}`)();
