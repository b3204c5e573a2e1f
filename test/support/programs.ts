import { BUN, CHROMIUM, FIREFOX, findExecutable } from "../../src/measure/runtimes/executable.js";

// A missing program skips its tests with a notice, except in CI, where they run and fail.
function lacks(program) {
  try {
    findExecutable(program);
    return false;
  } catch (error) {
    if (!process.env.CI) process.stderr.write(`Skipping the tests that need ${program.names[0]}: ${error.message}\n`);
    return !process.env.CI;
  }
}

export const lacksChromium = () => lacks(CHROMIUM);
export const lacksFirefox = () => lacks(FIREFOX);
export const lacksBun = () => lacks(BUN);
export const bunPath = () => findExecutable(BUN);

/** Each with whether it is missing. NODE_ONLY leaves them out, for a second pass under another Node. */
export const otherRuntimes = () =>
  process.env.NODE_ONLY
    ? []
    : [
        ["bun", lacksBun()],
        ["chromium", lacksChromium()],
        ["firefox", lacksFirefox()],
      ];
