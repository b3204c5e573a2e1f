/** The user's repository or one of its submodules. Whatever git writes or fetches goes to a temporary folder. */
import { existsSync, lstatSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { git, ifAnswered } from "../git.js";

/** The user's own would sparse a temporary index, or start work in their repository. */
const SETTINGS = [
  "core.sparseCheckout=false",
  "core.splitIndex=false",
  "core.fsmonitor=false",
  "gc.auto=0",
  "maintenance.auto=false",
  "fetch.writeCommitGraph=false",
].flatMap((setting) => ["-c", setting]);

export const isPresent = (path: string): boolean => ifAnswered(() => lstatSync(path)) !== undefined;

export class Repository {
  private readonly env: NodeJS.ProcessEnv;
  private readonly own: string;

  /** `top` is its working tree, which a submodule that head has removed lacks. */
  constructor(
    readonly top: string,
    readonly scratch: string,
    gitDir: string = git(top, ["rev-parse", "--absolute-git-dir"]),
  ) {
    this.own = mkdtempSync(join(scratch, "git-"));
    this.env = { GIT_DIR: gitDir, GIT_WORK_TREE: existsSync(top) ? top : this.own };
    const objects = join(this.own, "objects");
    mkdirSync(join(objects, "info"), { recursive: true });
    writeFileSync(join(objects, "info", "alternates"), this.pathTo("objects"));
    this.env.GIT_OBJECT_DIRECTORY = objects;
  }

  git(args: string[], env: NodeJS.ProcessEnv = {}, input?: string): string {
    const all = { ...this.env, ...env };
    const noHooks = ["-c", `core.hooksPath=${join(this.own, "hooks")}`];
    return git(all.GIT_WORK_TREE ?? this.top, [...SETTINGS, ...noHooks, ...args], all, input);
  }

  /** The records that a command prints under `-z`. */
  list([command, ...args]: string[], env?: NodeJS.ProcessEnv): string[] {
    return this.git([command, "-z", ...args], env)
      .split("\0")
      .filter(Boolean);
  }

  pathTo(inGitDir: string): string {
    return resolve(this.top, this.git(["rev-parse", "--git-path", inGitDir]));
  }

  /** The repository that is checked out at this path of the working tree, if one is. */
  nested(path: string): Repository | undefined {
    const gitDir = join(this.top, path, ".git");
    return existsSync(gitDir) ? new Repository(join(this.top, path), this.scratch, gitDir) : undefined;
  }

  /** The working tree's files, new ones and its submodules' too, but nothing that git ignores. */
  workingFiles(): string[] {
    return this.list(["ls-files", "--cached", "--others", "--exclude-standard"])
      .filter((path) => !path.split("/").includes("node_modules") && isPresent(join(this.top, path)))
      .flatMap(
        (path) =>
          this.nested(path)
            ?.workingFiles()
            .map((inner) => join(path, inner)) ?? join(path),
      );
  }
}
