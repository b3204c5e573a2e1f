/** Installs published versions of a package with the user's own npm, into a cache outside their project. */
import { execFile } from "node:child_process";
import { cpSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { z } from "zod";
import { fieldOf } from "../language/describe.js";
import { clearAtExit } from "../leftovers.js";
import { listed } from "../lists.js";
import { isFile } from "../paths.js";
import { messageOf, UsageError } from "../usage-error.js";
import { cached, cacheFolder, digestOf } from "./cache.js";

/** One published version of a package, installed. */
export interface Release {
  name: string;
  version: string;
  /** The package's own folder. What it depends on lies beside it. */
  folder: string;
  /** The folder that holds that node_modules. */
  home: string;
}

/** npm would read any other name as a flag, a path or an address. */
const NAME = /^(@\w[\w.~-]*\/[\w.~-]+|\w[\w.~-]*)$/;

/** Takes "name@wanted" apart. `wanted` is never given to npm. */
export function splitSpec(spec: string): { name: string; wanted: string } {
  const [, name = "", wanted] = /^(@?[^@]+)@(.+)$/s.exec(spec) ?? [];
  if (!NAME.test(name)) throw new UsageError(`"${spec}" is not a package and a version, such as gl-matrix@3.4.4`);
  return { name, wanted };
}

/** On Windows, `npm` is a script that only a shell can start. */
const NPM =
  process.platform === "win32"
    ? [process.execPath, join(dirname(process.execPath), "node_modules/npm/bin/npm-cli.js")]
    : ["npm"];

function npmsComplaint(error: unknown): string {
  if (fieldOf(error, "code") === "ENOENT") return "npm is not installed";
  const lines = String(fieldOf(error, "stderr") || messageOf(error))
    .split("\n")
    .filter((line) => !/^npm (warn|notice)|complete log/i.test(line))
    .map((line) => line.replace(/^npm (error|ERR!)/, "").trim());
  return `npm says: ${lines.filter(Boolean).slice(0, 3).join("; ")}`;
}

/** npm gives one version as a string, and not as a list. */
const listingSchema = z.object({
  versions: z.union([z.array(z.string()), z.string().transform((one) => [one])]),
  "dist-tags": z.record(z.string(), z.string()),
});

/** One package, as the registry of the project in the current folder has it. */
export class Published {
  private project: Promise<{ root: string; registry: string }> | undefined;
  private listing: Promise<z.infer<typeof listingSchema>> | undefined;

  constructor(
    readonly name: string,
    private readonly say: (line: string) => void = () => {},
    private readonly signal?: AbortSignal,
  ) {}

  private async npm(purpose: string, args: string[], cwd?: string): Promise<string> {
    const running = promisify(execFile)(NPM[0], [...NPM.slice(1), ...args], { cwd, signal: this.signal });
    const forget = clearAtExit({ pid: running.child.pid });
    try {
      return (await running).stdout.trim();
    } catch (error) {
      throw new UsageError(`could not ${purpose}; ${npmsComplaint(error)}`);
    } finally {
      forget();
    }
  }

  private settings(): Promise<{ root: string; registry: string }> {
    const keys = ["registry", ...(this.name.startsWith("@") ? [`${this.name.split("/")[0]}:registry`] : [])];
    this.project ??= this.npm("find your project", ["prefix"]).then(async (root) => ({
      root,
      registry: await this.npm("read npm's settings", ["config", "get", ...keys], root),
    }));
    return this.project;
  }

  private async list(): Promise<z.infer<typeof listingSchema>> {
    const [purpose, { root }] = [`list the versions of ${this.name}`, await this.settings()];
    const text = await this.npm(
      purpose,
      ["view", "--json", "--", `${this.name}@latest`, "versions", "dist-tags"],
      root,
    );
    const { data } = listingSchema.safeParse([JSON.parse(text || "{}")].flat()[0]);
    if (data === undefined) throw new UsageError(`could not ${purpose}; npm gave none`);
    return data;
  }

  /** The published versions that a version, a range or a tag stands for. */
  private async matching(wanted: string): Promise<string[]> {
    this.listing ??= this.list();
    const [{ default: semver }, { versions, "dist-tags": tags }] = await Promise.all([import("semver"), this.listing]);
    const range = Object.hasOwn(tags, wanted) ? tags[wanted] : wanted;
    const matches = versions.filter((version) => range !== "" && semver.satisfies(version, range));
    if (matches.length > 0) return matches;
    const newest = listed(semver.rsort([...versions]));
    throw new UsageError(`no version of ${this.name} is "${wanted}"; the newest are ${newest}`);
  }

  /** The versions that these stand for, oldest first. Only a range or a tag needs the network. */
  async versions(wanted: string[]): Promise<string[]> {
    const { default: semver } = await import("semver");
    const found = await Promise.all(wanted.map((each) => semver.valid(each) ?? this.matching(each)));
    return semver.sort([...new Set(found.flat())]);
  }

  /** It runs none of the package's scripts, nor those of what that depends on. */
  async install(version: string): Promise<Release> {
    const { name } = this;
    if (/\.(tgz|tar|tar\.gz)$/i.test(version)) throw new UsageError(`npm would take version ${version} for a file`);
    const [spec, { root, registry }] = [`${name}@${version}`, await this.settings()];
    // Two registries may have different packages of one name.
    const home = await cached(join(cacheFolder(), digestOf(registry), spec), async (draft) => {
      this.say(`Installing ${spec}`);
      writeFileSync(join(draft, "package.json"), JSON.stringify({ dependencies: { [name]: version } }));
      if (isFile(join(root, ".npmrc"))) cpSync(join(root, ".npmrc"), join(draft, ".npmrc"), { dereference: true });
      const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--no-global", "--prefix", draft];
      await this.npm(`install ${spec}`, ["install", ...flags], root).catch(async (error) => {
        // It may be the version of a dependency that is missing.
        if (messageOf(error).includes("ETARGET")) await this.matching(version);
        throw error;
      });
      rmSync(join(draft, ".npmrc"), { force: true });
      if (!isFile(join(draft, "node_modules", name, "package.json")))
        throw new UsageError(`could not install ${spec}; npm wrote nothing, so look at its settings`);
    });
    return { name, version, home, folder: realpathSync(join(home, "node_modules", name)) };
  }

  /** The newest version that `wanted` stands for. */
  async installNewest(wanted: string): Promise<Release> {
    const versions = await this.versions([wanted]);
    return this.install(versions[versions.length - 1]);
  }
}
