// Users' C++ backends, for the tests of the native runtime.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { inject } from "vitest";
import { lacksCommand } from "./programs.js";

/** A cache that is not the user's, and flags under which Eigen compiles quickly. */
export const nativeSettings = (flags = "") => ({
  XDG_CACHE_HOME: join(inject("scratch"), "cache"),
  CXXFLAGS: `-O0 -march=x86-64 ${flags} ${process.env.CXXFLAGS ?? ""}`.replace(
    process.arch === "x64" ? "" : "-march=x86-64",
    "",
  ),
});

/** As with a program, a missing header skips its tests with a notice, except in CI. */
export function lacksHeader(...names) {
  const input = `#if !(${names.map((name) => `__has_include(<${name}>)`).join(" || ")})\n#error\n#endif`;
  const isThere = !lacksCommand("c++") && spawnSync(`c++ $CXXFLAGS -E -xc++ -`, { input, shell: true }).status === 0;
  if (!isThere && !process.env.CI)
    process.stderr.write(`Skipping the tests that need ${names[0]}, which was not found\n`);
  return !isThere && !process.env.CI;
}

export const PRODUCT = `for (int i = 0; i < M; i++) for (int j = 0; j < N; j++) {
  out.e[i][j] = 0;
  for (int k = 0; k < K; k++) out.e[i][j] += a.e[i][k] * b.e[k][j];
}`;

/** Its product, whose body is on line 6, may use M, K and N. */
export const headerWith = (name, { body = PRODUCT, more = "", before = "" } = {}) => `${before}
struct Backend {
  static constexpr const char* name = "${name}";
  template <class T, int Rows, int Cols> struct Matrix { T e[Rows][Cols]; }; template <class X> static auto& at(X& m, int row, int col) { return m.e[row][col]; }
  template <class T, int M, int K, int N> static auto multiply(Matrix<T, M, N>& out, const Matrix<T, M, K>& a, const Matrix<T, K, N>& b) {
    ${body}
  }
  ${more}
};`;
