import { type Browser, chromium } from "playwright-core";
import { messageOf, UsageError } from "../../usage-error.js";
import { CHROMIUM, findExecutable } from "./executable.js";

/** Starts the system's Chromium, headless. Signals are left to the caller, which has results to save first. */
export async function launchBrowser(args: string[] = []): Promise<Browser> {
  const executablePath = findExecutable(CHROMIUM);
  try {
    return await chromium.launch({
      executablePath,
      args: ["--disable-gpu", "--disable-quic", ...args],
      handleSIGINT: false,
      handleSIGTERM: false,
      handleSIGHUP: false,
    });
  } catch (error) {
    throw new UsageError(`${executablePath} did not start (${messageOf(error).split("\n")[0]}); ${CHROMIUM.howToGet}`);
  }
}
