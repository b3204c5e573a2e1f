/** The C++ of the loop that gets timed, as a template over the backend. */

import type { Precision } from "../../backends/backend.js";
import type { Trial } from "../../benchmarks/trial.js";
import { typeOf } from "../../compiler/c/unit.js";
import type { Size } from "../../language/sizes.js";
import type { Calls } from "../../results/calls.js";
import { awaitedEntries } from "../worker/awaited-entries.js";

/** The outputs and then the inputs. Of those that `varies`, there is one for each group. The next call waits for an output's `awaited` entries. */
export type Pooled = Size & { varies: boolean; awaited?: number[] };

export const outputPools = (trial: Trial, calls: Calls): Pooled[] =>
  trial.graph.outputs.map((size, at) => ({
    ...size,
    varies: false,
    awaited: calls === "dependent" ? awaitedEntries(trial)[at] : undefined,
  }));

/** What the loop does with the matrices `a0`, `a1` and so on. `M<rows, cols>` is the backend's type, and `B` the backend. */
export interface LoopBody {
  /** Runs once, before the loop. */
  before: string[];
  /** Returns a call's number if that refuses. */
  lines: string[];
}

export const matrixType = ({ rows, cols }: Size): string => `M<${rows}, ${cols}>`;

/**
 * `flattens` inlines all that the step calls into the step, where GCC still knows that its matrices lie apart. Otherwise GCC loads
 * a library's operands again after each store, which doubles the time of Eigen's 6×6 product.
 */
export function loopSource(
  name: string,
  precision: Precision,
  pools: Pooled[],
  { before, lines }: LoopBody,
  flattens = false,
): string {
  const each = (text: (pool: Pooled, at: number) => string, separator = ", "): string =>
    pools.map(text).join(separator);
  const entries = pools.flatMap(({ cols, awaited = [] }, at) =>
    awaited.map((index) => `B::at(slots${at}[0], ${Math.floor(index / cols)}, ${index % cols})`),
  );
  const waits = (text: string): string => (entries.length > 0 ? text : "");
  return `namespace {
template <class B> struct ${name} : matmark::Loop {
  using T = ${typeOf(precision)};
  template <int Rows, int Cols> using M = typename B::template Matrix<T, Rows, Cols>;
  ${each(({ rows, cols }, at) => `matmark::Pool<B, T, ${rows}, ${cols}> pool${at};`, "\n  ")}
  matmark::Matrices& matrices(int which) override {
    matmark::Matrices* all[] = { ${each((_, at) => `&pool${at}`)} };
    return *all[which];
  }
  int run(int passes, int from, int to) override {
    ${before.join("\n    ")}
    const auto step = [&](${each((pool, at) => `${matrixType(pool)}& __restrict a${at}`)}) __attribute__((${flattens ? "flatten" : "always_inline"})) {
      ${lines.join("\n      ")}
      return -1;
    };
    ${each((_, at) => `auto* const slots${at} = pool${at}.slots;`, "\n    ")}
    ${waits("matmark::Wait wait;")}
    for (int pass = 0; pass < passes; pass++) {
      for (long i = from; i < to; i++) {
        const int refuser = step(${each(({ varies, awaited }, at) => `slots${at}[${varies ? "i" : 0}${awaited ? "" : waits(" + wait.index")}]`)});
        if (refuser >= 0) return refuser;
        matmark::consume();
        ${waits(`wait.until(${entries.join(" + ")});`)}
      }
    }
    return -1;
  }
};
}`;
}

/** `loops` are the types that a worker may open, by their number. */
export const openSource = (loops: string[]): string => `matmark::Loop* matmark::open(int variant) {
  ${loops.map((loop, at) => `if (variant == ${at}) return new ${loop};`).join("\n  ")}
  return nullptr;
}
`;
