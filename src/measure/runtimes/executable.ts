import { delimiter, join } from "node:path";
import { isFile } from "../../paths.js";
import { UsageError } from "../../usage-error.js";

export interface Program {
  /** The environment variable that names its path. */
  setting: string;
  names: string[];
  /** Where installers put it without adding it to PATH. */
  places: string[];
  howToGet: string;
}

/** On Windows only an .exe can be spawned. npm puts shell scripts on PATH there, with the real one in its package. */
function candidatesIn(folder: string, name: string, platform: string): string[] {
  if (platform !== "win32") return [join(folder, name)];
  const packaged = join(name, "bin", `${name}.exe`);
  return [join(folder, `${name}.exe`), join(folder, "..", packaged), join(folder, "node_modules", packaged)];
}

export function findExecutable(
  { setting, names, places, howToGet }: Program,
  platform: string = process.platform,
): string {
  const chosen = process.env[setting];
  if (chosen) {
    if (isFile(chosen)) return chosen;
    throw new UsageError(`${setting} is "${chosen}", but there is no file there; ${howToGet}`);
  }
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const onPath = names.flatMap((name) => folders.flatMap((folder) => candidatesIn(folder, name, platform)));
  const found = [...onPath, ...places].find(isFile);
  if (found === undefined)
    throw new UsageError(`${names[0]} is not on PATH; ${howToGet}, or set ${setting} to its path`);
  return found;
}

export const CHROMIUM: Program = {
  setting: "MATMARK_CHROMIUM",
  names: ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"],
  places: [
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    join(process.env.PROGRAMFILES ?? "", "Google", "Chrome", "Application", "chrome.exe"),
  ],
  howToGet: 'install Chromium or Google Chrome (on Debian, "apt install chromium")',
};

export const FIREFOX: Program = {
  setting: "MATMARK_FIREFOX",
  names: ["firefox", "firefox-esr"],
  places: [
    "/Applications/Firefox.app/Contents/MacOS/firefox",
    join(process.env.PROGRAMFILES ?? "", "Mozilla Firefox", "firefox.exe"),
  ],
  howToGet: 'install Firefox (on Debian, "apt install firefox-esr")',
};

export const BUN: Program = {
  setting: "MATMARK_BUN",
  names: ["bun"],
  places: [join("node_modules", "bun", "bin", "bun.exe")],
  howToGet: 'install it with "npm install --save-dev bun"',
};
