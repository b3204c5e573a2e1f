/** The decompositions on matrices in WebAssembly memory: one resident matrix, or a batch. */
import {
  bytesOf,
  lanesOf,
  plainNameOf,
  type Routine,
  resultNamesOf,
  resultShapesOf,
  shapesOf,
} from "../compiler/routines.js";
import { LANES, rowTarget } from "../compiler/targets.js";
import { resultsModule } from "../compiler/wasm/results-module.js";
import { type Block, type BlockWay, blocksError, tagOf } from "./block.js";
import { staged } from "./staged.js";
import { compiler, type Settle } from "./wasm.js";

const COMPILERS = {
  resident: /* @__PURE__ */ compiler("resident", (routine, shared) =>
    resultsModule(routine, rowTarget(routine.precision), shared),
  ),
  batch: /* @__PURE__ */ compiler("batch", (routine, shared) => resultsModule(routine, LANES, shared)),
};

export function bindSeveral(way: BlockWay, routine: Routine): unknown {
  const { precision } = routine;
  const lanes = way === "batch" ? lanesOf(precision) : 1;
  const [slow, bytes] = [staged(routine, lanes), bytesOf(precision)];
  const settle: Settle = (out, a, _b, sure) => {
    if (way === "resident") return slow(out, a, 0);
    for (let lane = 0; lane < lanes; lane++)
      if (((sure >> lane) & 1) === 0) slow(out + lane * bytes, a + lane * bytes, 0);
    return true;
  };
  const run = COMPILERS[way](routine, settle) ?? (() => 0);
  const shapes = [...resultShapesOf(routine), shapesOf(routine)[1]];
  const tags = shapes.map((shape) => tagOf(way, shape, precision));
  const fits = (block: Block, at: number, { length }: Block): boolean =>
    block?.tag === tags[at] && block.length === length;
  const refuse = (...blocks: Block[]): never => {
    throw blocksError(way, plainNameOf(routine), precision, [...resultNamesOf(routine), "a"], shapes, blocks);
  };
  const groups = ({ length }: Block): number => ((length + lanes - 1) / lanes) | 0;
  if (shapes.length === 3) {
    return (first: Block, second: Block, a: Block): Block | null => {
      if (!(a?.tag === tags[2] && fits(first, 0, a) && fits(second, 1, a))) refuse(first, second, a);
      return run(a.address, groups(a), first.address, second.address) === 1 ? first : null;
    };
  }
  return (first: Block, second: Block, third: Block, a: Block): Block | null => {
    if (!(a?.tag === tags[3] && fits(first, 0, a) && fits(second, 1, a) && fits(third, 2, a)))
      refuse(first, second, third, a);
    return run(a.address, groups(a), first.address, second.address, third.address) === 1 ? first : null;
  };
}
