import { type Browser, chromium } from "playwright-core";
import { CHROMIUM, findExecutable } from "../src/measure/runtimes/executable.js";

/** The system's Chromium under Playwright, to click on a page and take its picture. */
export const launchBrowser = (): Promise<Browser> =>
  chromium.launch({ executablePath: findExecutable(CHROMIUM), args: ["--disable-gpu", "--disable-quic"] });
