/** The three functions that `matmark compile` writes in C, as backends. One addon holds all three. */

import { basename, extname } from "node:path";
import { pathToFileURL } from "node:url";
import { PRECISIONS } from "../../backends/backend.js";
import type { Trial } from "../../benchmarks/trial.js";
import type * as files from "../../formula/c/files.js";
import type { Calls } from "../../results/calls.js";
import type { BackendInfo, Manner } from "../protocol.js";
import { checkCalls } from "../worker/awaited-entries.js";
import type { Builder } from "./builder.js";
import { loopSource, openSource, outputPools, type Pooled } from "./loop-source.js";
import { type BuiltCase, type NativeBackend, sharedInputs } from "./native-backend.js";

const NAMES = ["fused", "fused-batch", "fused-in-place"];

/** The smallest pool's size, so that a batch walks as much input as any rival's loop. */
const BATCH = 64;

/** A batch is a matrix with a row for each item. */
const LAYOUTS = `struct RowByRow {
  template <class T, int Rows, int Cols> struct Matrix { T entries[Rows * Cols]; };
  template <class T, int Rows, int Cols> static T& at(Matrix<T, Rows, Cols>& m, int row, int col) { return m.entries[row * Cols + col]; }
};
struct InBlocks : RowByRow {
  template <class T, int Rows, int Cols> static T& at(Matrix<T, Rows, Cols>& m, int item, int entry) {
    const int lanes = Rows > 1 ? int(formula_lanes()) : 1;
    return m.entries[(item / lanes * Cols + entry) * lanes + item % lanes];
  }
};`;

function loopsSource(trial: Trial, calls: Calls): string[] {
  const [{ graph, precision }, shared] = [trial, sharedInputs(trial)];
  const arrays = [
    ...outputPools(trial, calls).map((pool) => ({ ...pool, isShared: false, isNumber: false })),
    ...graph.inputs.map((size, at) => ({
      ...size,
      varies: !shared[at],
      isShared: shared[at],
      isNumber: size.kind === "scalar",
    })),
  ];
  const batches = arrays.map(
    ({ rows, cols, varies, isShared }): Pooled => ({ rows: isShared ? 1 : BATCH, cols: rows * cols, varies }),
  );
  const loop = (name: string, pools: Pooled[], refuses: string): string =>
    loopSource(name, precision, pools, { before: [], lines: [`if (${refuses}) return 0;`] });
  const strided = (items: string): string[] =>
    batches.map(({ rows, cols }, at) => `a${at}.entries, ${rows > 1 ? `${items} * ${cols}` : 0}`);
  return [
    LAYOUTS,
    loop("OneCall", arrays, `!formula(${arrays.map(({ isNumber }, at) => `a${at}.entries${isNumber ? "[0]" : ""}`)})`),
    loop("Batch", batches, `formula_batch(${BATCH}, ${strided("1")}, nullptr)`),
    loop("Blocks", batches, `formula_blocks(${BATCH}, ${strided("formula_lanes()")}, nullptr)`),
    openSource(["OneCall<RowByRow>", "Batch<RowByRow>", "Blocks<InBlocks>"]),
  ];
}

export class FusedBackend implements NativeBackend {
  private readonly variant: number;
  private readonly batch: number;

  /** `file` is the JavaScript backend's. The copy of matmark that it belongs to writes the C, so that each side of `regress` times its own. */
  constructor(
    private readonly builder: Builder,
    private readonly file: string,
  ) {
    this.variant = NAMES.indexOf(basename(file, extname(file)));
    this.batch = this.variant > 0 ? BATCH : 1;
  }

  private writer = (): Promise<typeof files> => import(new URL("../formula/c/files.js", pathToFileURL(this.file)).href);

  files = async (): Promise<string[]> => [this.file];
  manner = async (): Promise<Manner> => ({ fused: true });

  async describe(): Promise<BackendInfo> {
    await this.writer();
    const name = NAMES[this.variant];
    return {
      name,
      precisions: [...PRECISIONS],
      batch: this.batch,
      ...(name === "fused-in-place" && { ownMemory: true }),
    };
  }

  async build(trial: Trial, calls: Calls): Promise<BuiltCase> {
    checkCalls(this.batch, calls);
    const header = (await this.writer()).wholeHeader(trial.graph, trial.precision, "formula");
    const addon = await this.builder.build([header, ...loopsSource(trial, calls)].join("\n"), "addon");
    return {
      addon,
      variants: [this.variant],
      batch: this.batch,
      manner: { fused: true },
      calls: [{ factory: "the formula" }],
    };
  }
}
