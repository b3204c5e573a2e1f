/**
 * Requires the file that is its argument, and writes the names that it exports to descriptor 3. Only running
 * CommonJS shows them all, and the hooks that need them cannot ask their own process, which is waiting for them.
 */
import { writeSync } from "node:fs";
import { createRequire } from "node:module";
import { hookRequire } from "./install.js";

hookRequire();
writeSync(3, JSON.stringify(Object.keys(createRequire(import.meta.url)(process.argv[2]) ?? {})));
process.exit();
