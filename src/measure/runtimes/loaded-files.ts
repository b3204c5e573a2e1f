import { createRequire } from "node:module";
import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";

/** Every module that this process has loaded. Asking wakes V8's debugger, so nothing may be timed afterwards. */
export async function loadedFiles(): Promise<string[]> {
  // Bun lists its ES modules here too. Node does not, but its debugger knows every script.
  const names = Object.keys(createRequire(import.meta.url).cache);
  if (!("bun" in process.versions)) {
    const session = new (await import("node:inspector")).Session();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => names.push(params.url));
    session.post("Debugger.enable");
    session.disconnect();
  }
  return names.map((name) => (name.startsWith("file:") ? fileURLToPath(name) : name)).filter(isAbsolute);
}
