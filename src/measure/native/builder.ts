/** Builds the C++ sources of one backend, on every core, into a cache outside the project. */
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism, cpus } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { cached, cacheFolder, digestOf } from "../../backends/cache.js";
import { CompileError, type Compiler, firstErrorIn } from "../../backends/native/compiler.js";
import { isFile, isWithin } from "../../paths.js";
import { UsageError } from "../../usage-error.js";
import { CaseFault } from "../fault.js";

const ADDON = fileURLToPath(new URL("./addon.hpp", import.meta.url));
const NODE_API = join(dirname(createRequire(import.meta.url).resolve("node-api-headers")), "include");

/** Hidden symbols keep two cases' templates of one name apart in a process. Node itself has the functions of Node-API. */
const AS_ADDON = [
  "-shared",
  "-fPIC",
  "-fvisibility=hidden",
  `-I${NODE_API}`,
  ...(process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : []),
];

let busy = 0;
const waiting: (() => void)[] = [];

async function onFreeCore<T>(action: () => Promise<T>): Promise<T> {
  if (busy < availableParallelism()) busy++;
  else await new Promise<void>((start) => waiting.push(start));
  try {
    return await action();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else busy--;
  }
}

/** What the builds of one backend have in common. */
export interface Ingredients {
  /** It is included before all else. */
  header?: string;
  /** Where the compiler runs, for relative paths in the user's flags. */
  folder: string;
  links?(included: string[]): string[];
}

export class Builder {
  private included?: Promise<{ files: string[]; digest: string; stamp: string }>;
  private readonly built = new Map<string, Promise<string>>();

  constructor(
    private readonly compiler: Compiler,
    private readonly ingredients: Ingredients,
    private readonly signal: AbortSignal,
  ) {}

  /** The compiler's first error. One that lies in a library or in generated code gets the user's own line that led there. */
  private faultOf({ message }: CompileError): CaseFault {
    const { header, folder } = this.ingredients;
    const placeIn = (line: string): string[] =>
      /^(?:In file included from |\s+from )?(.+?):(\d+)[:,]/.exec(line)?.slice(1) ?? [];
    const isOwn = (line: string): boolean =>
      header !== undefined && placeIn(line).length > 0 && isWithin(dirname(header), resolve(folder, placeIn(line)[0]));
    const shown = (line: string): string =>
      `${relative(folder, resolve(folder, placeIn(line)[0]))}:${placeIn(line)[1]}`;
    const [first, lines] = [firstErrorIn(message), message.split("\n")];
    const own = [first, ...lines.slice(0, lines.indexOf(first)).reverse(), ...lines].find(isOwn);
    return new CaseFault(
      "failed",
      `does not compile: ${own ? `${shown(own)}: ` : ""}${first.replace(/^.*?:\d+:(\d+:)? /, "")}`,
    );
  }

  private run(args: string[], libraries: string[] = []): Promise<string> {
    const { header, folder } = this.ingredients;
    return onFreeCore(() =>
      this.compiler.run([...(header ? ["-include", header] : []), ...args], libraries, folder, this.signal),
    ).catch((error) => {
      throw error instanceof CompileError ? this.faultOf(error) : error;
    });
  }

  /** The files that the flags name, and the static libraries that they link. */
  private linked(): string[] {
    const flags = [...this.compiler.flags, ...this.compiler.paths];
    const valuesOf = (flag: string): string[] =>
      flags.flatMap((each, at) => (each === flag ? flags[at + 1] : each.startsWith(flag) ? each.slice(2) : []));
    const archives = valuesOf("-L").flatMap((folder) => valuesOf("-l").map((name) => join(folder, `lib${name}.a`)));
    return [...flags, ...archives].map((path) => resolve(this.ingredients.folder, path)).filter(isFile);
  }

  /** The preprocessor is asked in every run, so a header that is new, or that now hides another, is noticed too. */
  private async findIncluded(): Promise<{ files: string[]; digest: string; stamp: string }> {
    const rule = await this.run(["-M", "-MT", "it", `-I${NODE_API}`, "-xc++", ADDON, "-xnone"]);
    const words = rule.replace(/\\\n/g, " ").match(/(?:\\.|\S)+/g) ?? [];
    const paths = words.map((word) =>
      resolve(this.ingredients.folder, word.replace(/\\([ #])/g, "$1").replaceAll("$$", "$")),
    );
    const files = [...paths.filter(isFile), ...this.linked()];
    return { files, stamp: stampOf(files), digest: digestOf(files.map((file) => digestOf(readFileSync(file))).join()) };
  }

  /** Every file that the backend is built from. */
  async files(): Promise<string[]> {
    this.included ??= this.findIncluded();
    return (await this.included).files;
  }

  private async make(source: string, kind: "addon" | "program"): Promise<string> {
    this.included ??= this.findIncluded();
    const [{ banner, flags, paths, macros }, { files, digest, stamp }] = [this.compiler, await this.included];
    const libraries = this.ingredients.links?.(files) ?? [];
    const key = JSON.stringify([banner, flags, paths, macros, cpus()[0]?.model, libraries, digest, kind, source]);
    const folder = await cached(join(cacheFolder(), "native", digestOf(key)), async (draft) => {
      writeFileSync(join(draft, "case.cpp"), source);
      await this.run(
        [
          ...(kind === "addon" ? [...AS_ADDON, "-include", ADDON] : []),
          join(draft, "case.cpp"),
          "-o",
          join(draft, kind),
        ],
        libraries,
      );
      if (stampOf(files) !== stamp)
        throw new UsageError("a header changed while it was being compiled; run this again");
    });
    return join(folder, kind);
  }

  /** Gives the built file. Throws a "failed" fault if the source does not compile. */
  build(source: string, kind: "addon" | "program"): Promise<string> {
    const building = this.built.get(source) ?? this.make(source, kind);
    this.built.set(source, building);
    return building;
  }
}

const stampOf = (files: string[]): string =>
  files.map((file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs).join();
