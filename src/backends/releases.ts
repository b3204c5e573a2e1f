/** A built-in adapter with another published version of its library, as in `--backend gl-matrix@3.3.0`. */
import { cpSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { readOrNothing } from "../paths.js";
import { unknownName } from "../usage-error.js";
import { cached, digestOf } from "./cache.js";
import { JAVASCRIPT_LIBRARIES } from "./catalogue.js";
import { Published, type Release, splitSpec } from "./npm.js";
import { packageAt } from "./packages.js";
import { type BackendSource, builtInFile, EXTENSIONS, NATIVE, PEER_NAMES, peerModule } from "./registry.js";

/** A copy of the adapters, beside the release's node_modules, imports that release in every runtime. */
export async function adapterFor({ name, version, home, folder }: Release): Promise<BackendSource> {
  const adapters = dirname(builtInFile("naive"));
  const files = readdirSync(adapters).filter((file) => extname(file) === ".js");
  const peer = PEER_NAMES.includes(name) ? peerModule(name, packageAt(join(folder, "package.json")).entry) : "";
  const digest = digestOf([peer, ...files.map((file) => readOrNothing(join(adapters, file)))].join());
  const copy = await cached(join(home, `adapters-${digest}`), (draft) => {
    writeFileSync(join(draft, "package.json"), '{ "type": "module" }');
    if (peer) writeFileSync(join(draft, `${name}.js`), peer);
    else for (const file of files) cpSync(join(adapters, file), join(draft, file));
  });
  return { given: name, file: join(copy, `${name}.js`), builtIn: true, version };
}

export const namesRelease = (given: string): boolean => /^[\w-]+@/.test(given) && !EXTENSIONS.includes(extname(given));

/** Installs the backends that name a version, and finds the others with `find`. */
export async function obtainBackends(
  backends: string[],
  find: (given: string, runtime?: string) => BackendSource,
  { say, signal, runtime }: { say?(line: string): void; signal?: AbortSignal; runtime?: string } = {},
): Promise<BackendSource[]> {
  const found = backends.map((given) =>
    namesRelease(given) && runtime !== NATIVE ? splitSpec(given) : find(given, runtime),
  );
  const sources: BackendSource[] = [];
  for (const each of found) {
    if ("file" in each) {
      sources.push(each);
      continue;
    }
    if (!JAVASCRIPT_LIBRARIES.includes(each.name))
      throw unknownName("library with versions to race", each.name, JAVASCRIPT_LIBRARIES);
    const release = await new Published(each.name, say, signal).installNewest(each.wanted);
    const name = `${release.name}@${release.version}`;
    if (!sources.some((other) => other.name === name))
      sources.push({ ...(await adapterFor(release)), given: name, name });
  }
  return sources;
}
