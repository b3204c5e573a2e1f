/**
 * Lends the user's installed packages to a temporary copy of their tree. A link to a whole node_modules would not
 * do: workspace packages are links in it that lead back into the working tree. So each package gets a link of its
 * own, and one that is the tree's own code leads into the copy.
 */
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { basename, dirname, join, parse, relative, resolve, sep } from "node:path";
import type { Release } from "../backends/npm.js";
import { isOwnCode, isWithin } from "../paths.js";

const PACKAGES = "node_modules";

function realPath(path: string): string | undefined {
  return existsSync(path) ? realpathSync(path) : undefined;
}

/** The folder and all those above it. */
function upwards(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...upwards(dirname(folder))];
}

/** Each is relative to `root`. Links and installed packages are not entered. */
export function filesIn(root: string, folder = ""): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true })
    .filter(({ name }) => name !== PACKAGES && name !== ".git")
    .flatMap((entry) => (entry.isDirectory() ? filesIn(root, join(folder, entry.name)) : join(folder, entry.name)));
}

function link(target: string, path: string, isFolder: boolean): void {
  mkdirSync(dirname(path), { recursive: true });
  if (!lstatSync(path, { throwIfNoEntry: false })) symlinkSync(target, path, isFolder ? "junction" : "file");
}

interface Manifest {
  name?: string;
  needs: Record<string, unknown>;
}

function manifestIn(folder: string, withDevelopment: boolean): Manifest {
  try {
    const json = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const needs = { ...json.peerDependencies, ...json.optionalDependencies, ...json.dependencies };
    return { name: json.name, needs: { ...needs, ...(withDevelopment && json.devDependencies) } };
  } catch {
    return { needs: {} };
  }
}

/** The real folder that Node finds for a package's name. */
function installed(name: string, from: string): string | undefined {
  const found = upwards(from)
    .map((folder) => join(folder, PACKAGES, name))
    .find(existsSync);
  return found && realpathSync(found);
}

/** Yarn and pnpm may install one of the tree's own packages as a copy. Gives the original of each such copy. */
function originalsIn(top: string, folders: string[]): Map<string, string> {
  const projects = folders.map((folder) => ({ folder: join(top, folder), ...manifestIn(join(top, folder), true) }));
  const originals = new Map<string, string>();
  for (const { folder, needs } of projects) {
    for (const [name, wanted] of Object.entries(needs)) {
      const [, protocol, path] = /^(file|workspace):(.*)/.exec(String(wanted)) ?? [];
      const original = projects.find((project) =>
        protocol === "file" ? project.folder === resolve(folder, path) : protocol && project.name === name,
      );
      const copy = original && installed(name, folder);
      if (copy) originals.set(copy, original.folder);
    }
  }
  return originals;
}

export class Borrower {
  /** Where the copy of the tree belongs. */
  readonly tree: string;
  private originals = new Map<string, string>();
  private readonly mirrored = new Set<string>();
  private readonly needs = new Map<string, string[]>();

  /**
   * `top` is the real path of the user's tree, and `shadow` an empty folder that stands for the file system's root.
   * `release` takes the place of every package of its name.
   */
  constructor(
    private readonly top: string,
    private readonly shadow: string,
    private readonly release?: Release,
  ) {
    this.tree = join(this.shadowOf(top), "tree");
    mkdirSync(this.tree, { recursive: true });
  }

  /** Call it once the tree's files are there. */
  borrowPackages(): void {
    const parents = new Set([this.tree, ...filesIn(this.tree).map((file) => join(this.tree, dirname(file)))]);
    const folders = [...new Set([...parents].flatMap(upwards))]
      .filter((folder) => isWithin(this.tree, folder))
      .map((folder) => relative(this.tree, folder));
    this.originals = originalsIn(this.top, folders);
    for (const folder of [...upwards(this.top), ...folders.map((each) => join(this.top, each))]) this.mirror(folder);
    // The user may have no version of it installed.
    if (this.release) link(this.release.folder, this.imageOf(join(this.top, PACKAGES, this.release.name)), true);
  }

  private shadowOf(path: string): string {
    return join(this.shadow, path.slice(parse(path).root.length));
  }

  /** The top node_modules lies just above the tree, where an install inside the tree cannot reach it. */
  private imageOf(path: string): string {
    const inTree = isWithin(this.top, path) && !isWithin(join(this.top, PACKAGES), path);
    return inTree ? join(this.tree, relative(this.top, path)) : this.shadowOf(path);
  }

  /** The place in the working tree of a path that is the tree's own code. */
  private own(real: string): string | undefined {
    if (isOwnCode(this.top, real)) return real;
    const copy = upwards(real).find((folder) => this.originals.has(folder));
    return copy && join(this.originals.get(copy) ?? "", relative(copy, real));
  }

  /** Whether a package depends, through any others, on the tree's own code or on the release's package. */
  private leadsHome(start: string): boolean {
    const reached = new Set([start]);
    for (const folder of reached) {
      if (this.own(folder) || (this.release && this.release.name in manifestIn(folder, false).needs)) return true;
      const needs =
        this.needs.get(folder) ??
        Object.keys(manifestIn(folder, false).needs).flatMap((name) => installed(name, folder) ?? []);
      this.needs.set(folder, needs);
      for (const need of needs) reached.add(need);
    }
    return false;
  }

  /** What stands for a real package or command in the copy. Imports start from real paths, so some must be copied. */
  private standIn(real: string): string {
    const own = this.own(real);
    if (own) return this.imageOf(own);
    if (!this.leadsHome(real)) return real;
    const image = this.imageOf(real);
    if (!existsSync(image)) {
      cpSync(real, image, { recursive: true, filter: (path) => path !== join(real, PACKAGES) });
      for (const folder of upwards(real)) this.mirror(folder);
    }
    return image;
  }

  private mirror(folder: string): void {
    const packages = join(folder, PACKAGES);
    if (this.mirrored.has(packages) || !existsSync(packages)) return;
    this.mirrored.add(packages);
    this.linkEach(packages);
  }

  /** Hidden entries other than the commands are the package manager's records and tools' caches. */
  private linkEach(folder: string): void {
    mkdirSync(this.imageOf(folder), { recursive: true });
    for (const name of readdirSync(folder).filter((each) => each === ".bin" || !each.startsWith("."))) {
      const [path, image] = [join(folder, name), this.imageOf(join(folder, name))];
      const real = realPath(path);
      if (real === undefined) continue;
      const isFolder = statSync(real).isDirectory();
      if (isFolder && /^(@|\.bin$)/.test(name) && basename(folder) === PACKAGES) {
        this.linkEach(path);
      } else if (!isFolder && !lstatSync(path).isSymbolicLink()) {
        cpSync(path, image, { force: false });
      } else {
        const { release } = this;
        const isReplaced = release && path.endsWith(join(sep, PACKAGES, release.name));
        link(isReplaced ? release.folder : this.standIn(real), image, isFolder);
      }
    }
  }
}
