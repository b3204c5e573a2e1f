/** The user's C++ compiler, with the flags that every native backend gets. */
import { spawnSync } from "node:child_process";
import { basename, join } from "node:path";
import { isFile } from "../../paths.js";
import { runInGroup } from "../../process-group.js";
import { UsageError } from "../../usage-error.js";

const DEFAULT_FLAGS = ["-O3", "-march=native", "-DNDEBUG"];

/** The newer is tried first, since a user's header may need its constraints. */
const STANDARDS = ["-std=gnu++20", "-std=gnu++17"];

const HOW_TO_GET =
  'install GCC or Clang (on Debian, "apt install g++"; on macOS, "xcode-select --install"), or set CXX';

/** As a shell would split them. */
const wordsOf = (text = ""): string[] =>
  (text.match(/(?:\\.|"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) =>
    word.replace(/\\(.)|"([^"]*)"|'([^']*)'/g, "$1$2$3"),
  );

/** What the compiler wrote when it failed. */
export class CompileError extends Error {}

export const firstErrorIn = (output: string): string => {
  const lines = output.trim().split("\n");
  return lines.find((line) => /\berror\b|undefined reference|cannot find/.test(line)) ?? lines[0];
};

export class Compiler {
  /** Such as "g++ 12.2.0". */
  readonly name: string;
  /** The first line that it prints for --version. */
  readonly banner: string;
  /** Those that shape the code, as the results record them. */
  readonly flags: string[];
  /** All that is predefined under those flags, which names every instruction set that the processor has. */
  readonly macros: string;
  /** Where libraries are, and the user's LDFLAGS. */
  readonly paths: string[];
  private readonly command: string[];

  constructor({ CXX, CXXFLAGS, LDFLAGS, CONDA_PREFIX }: NodeJS.ProcessEnv) {
    if (process.platform === "win32")
      throw new UsageError("--runtime native needs Linux or macOS; on Windows, run it in WSL");
    this.command = CXX?.trim() ? (isFile(CXX) ? [CXX] : wordsOf(CXX)) : ["c++"];
    const version = this.ask(["--version"]);
    if (version.status !== 0)
      throw new UsageError(
        `--runtime native needs a C++ compiler, and "${this.command.join(" ")}" does not run; ${HOW_TO_GET}`,
      );
    this.banner = version.stdout.split("\n")[0].trim();
    const withStandard = (standard: string): string[] => [standard, ...DEFAULT_FLAGS, ...wordsOf(CXXFLAGS)];
    this.flags = withStandard(STANDARDS.find((standard) => this.preprocess([standard]).status === 0) ?? STANDARDS[1]);
    const { status, stdout, stderr } = this.preprocess([...this.flags, "-dM"]);
    if (status !== 0)
      throw new UsageError(
        `the C++ compiler refuses "${this.flags.join(" ")}": ${firstErrorIn(stderr)}; check CXX and CXXFLAGS`,
      );
    this.macros = stdout.split("\n").sort().join("\n");
    const family = /__clang__/.test(stdout) ? "clang" : /__GNUC__/.test(stdout) ? "gcc" : basename(this.command[0]);
    this.name = `${family} ${this.banner.match(/\d+\.\d+\.\d+/g)?.[0] ?? ""}`.trim();
    this.paths = [...(CONDA_PREFIX ? ["-isystem", join(CONDA_PREFIX, "include")] : []), ...wordsOf(LDFLAGS)];
  }

  private ask(args: string[], input = ""): { status: number | null; stdout: string; stderr: string } {
    return spawnSync(this.command[0], [...this.command.slice(1), ...args], {
      input,
      encoding: "utf8",
      maxBuffer: 2 ** 26,
    });
  }

  preprocess(flags: string[], source = ""): ReturnType<Compiler["ask"]> {
    return this.ask([...flags, "-E", "-xc++", "-"], source);
  }

  /** The user's flags follow the source, where a linker wants their libraries. Gives what it printed. */
  async run(args: string[], libraries: string[], cwd?: string, signal?: AbortSignal): Promise<string> {
    const all = [...this.command.slice(1), ...args, ...this.flags, ...this.paths, ...libraries, "-w", "-pipe"];
    const env = { ...process.env, LC_ALL: "C" };
    const { failure, stdout, stderr } = await runInGroup(this.command[0], all, { cwd, env, signal });
    if (failure) throw new CompileError(stderr || `the compiler ended with ${failure}`);
    return stdout;
  }
}

const found = new Map<string, Compiler>();

/** Throws if there is none. */
export function usersCompiler(): Compiler {
  const { CXX, CXXFLAGS, LDFLAGS, CONDA_PREFIX, PATH } = process.env;
  const key = JSON.stringify([CXX, CXXFLAGS, LDFLAGS, CONDA_PREFIX, PATH]);
  const compiler = found.get(key) ?? new Compiler(process.env);
  found.set(key, compiler);
  return compiler;
}
