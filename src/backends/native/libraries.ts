/** The C++ libraries that have a header in this folder: whether they are installed, and what their builds need. */
import { dirname, join } from "node:path";
import { isFile } from "../../paths.js";
import { UsageError } from "../../usage-error.js";
import { NATIVE_NAMES } from "../catalogue.js";
import { usersCompiler } from "./compiler.js";

interface NativeLibrary {
  /** It is installed if one of these can be included. */
  headers: string[];
  howToGet: string;
  /** For the linker, given all the headers that were included. */
  links?(included: string[]): string[];
  /** The types that take the place of `Backend` in a case with these members. The fastest that is right is timed. */
  variants?(members: string[]): string[];
}

const LIBRARIES: Record<string, NativeLibrary> = {
  eigen: {
    headers: ["Eigen/Dense", "eigen3/Eigen/Dense"],
    howToGet: 'install Eigen (on Debian, "apt install libeigen3-dev")',
    variants(members) {
      const choices = (pattern: RegExp): boolean[] =>
        members.some((member) => pattern.test(member)) ? [false, true] : [false];
      return ["Eigen::ColMajor", "Eigen::RowMajor"].flatMap((order) =>
        choices(/^(multiply(ABt|AtB)?|similarity|(invert|solve)(Spd)?)$/).flatMap((isLazy) =>
          choices(/^(invertSpd|solve|solveSpd|similarity|eigenSymmetric)$/).map(
            (isDirect) => `EigenWay<${order}, ${isLazy}, ${isDirect}>`,
          ),
        ),
      );
    },
  },
  libxsmm: {
    headers: ["libxsmm.h"],
    howToGet: 'install it (on Debian, "apt install libxsmm-dev")',
    links(included) {
      const folder = join(dirname(included.find((file) => file.endsWith("/libxsmm.h")) ?? ""), "..", "lib");
      // Version 1 calls a BLAS for large products, unless it is given this stand-in.
      const noBlas = ["a", "so"].some((ending) => isFile(join(folder, `libxsmmnoblas.${ending}`)))
        ? ["-lxsmmnoblas"]
        : [];
      return [`-L${folder}`, `-Wl,-rpath,${folder}`, "-lxsmm", ...noBlas, "-ldl", "-pthread"];
    },
  },
};

export const nativeLibrary = (name: string): NativeLibrary | undefined =>
  Object.hasOwn(LIBRARIES, name) ? LIBRARIES[name] : undefined;

function isInstalled(name: string): boolean {
  const [compiler, headers] = [usersCompiler(), nativeLibrary(name)?.headers];
  if (headers === undefined) return true;
  const test = `#if !(${headers.map((header) => `__has_include(<${header}>)`).join(" || ")})\n#error\n#endif\n`;
  return compiler.preprocess([...compiler.flags, ...compiler.paths], test).status === 0;
}

export const installedNatives = (): string[] => NATIVE_NAMES.filter(isInstalled);

export const missingNatives = (): string[] => NATIVE_NAMES.filter((name) => !isInstalled(name));

/** What to do about a library that is not installed. */
export const remedyFor = (name: string): string =>
  `${nativeLibrary(name)?.howToGet}, or add -I and its folder to CXXFLAGS`;

export function checkInstalled(name: string): void {
  if (!isInstalled(name)) throw new UsageError(`the C++ compiler does not find its headers; ${remedyFor(name)}`);
}
