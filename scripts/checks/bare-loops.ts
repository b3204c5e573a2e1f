/** Loops that anyone would write to time one call, each for a Node process with no flags and none of the harness. */
import { built } from "./scratch.js";

export interface BareLoop {
  name: string;
  backend: string;
  operation: string;
  shape: string;
  /** How far the harness's time may be from the loop's, as a share of it. */
  allowed: number;
  /** Defines `call(i)`. `entries(n)` gives random entries. */
  setUp: string;
}

const library = (name: string): string => JSON.stringify(import.meta.resolve(name));

export const BARE_LOOPS: BareLoop[] = [
  {
    name: "gl-matrix's 4×4 product",
    backend: "gl-matrix",
    operation: "gemm",
    shape: "4x4",
    allowed: 0.15,
    setUp: `const { multiply } = (await import(${library("gl-matrix")})).mat4;
      const pool = () => Array.from({ length: 64 }, () => entries(16));
      const [as, bs, out] = [pool(), pool(), entries(16)];
      const call = (i) => multiply(out, as[i & 63], bs[i & 63]);`,
  },
  {
    name: "mathjs's 4×4 product, which allocates,",
    backend: "mathjs",
    operation: "gemm",
    shape: "4x4",
    // Default processes differ from each other by as much, with the state of their heaps.
    allowed: 0.3,
    setUp: `const { matrix, multiply } = await import(${library("mathjs")});
      const pool = () => Array.from({ length: 64 }, () => matrix([4, 4, 4, 4].map(entries)));
      const [as, bs, kept] = [pool(), pool(), []];
      const call = (i) => { kept[0] = multiply(as[i & 63], bs[i & 63]); };`,
  },
  {
    name: "fixed-simd's 8×8 inverse of 4,096 different matrices",
    backend: "fixed-simd",
    operation: "inversion",
    shape: "8x8",
    allowed: 0.2,
    setUp: `const kernel = await (await import(${JSON.stringify(built("kernel/index.js"))})).loadResident();
      const as = Array.from({ length: 4096 }, () => kernel.matrix(8, 8, "f64", entries(64)));
      const [invert, out] = [kernel.invert(8, "f64"), kernel.matrix(8, 8, "f64")];
      const call = (i) => invert(out, as[i & 4095]);`,
  },
];

/** `setUp` is as above. It runs long enough to reach a long-running program's state, then answers each message with a time in ns. */
export function programOf(setUp: string, warmUpMs: number): string {
  return `const entries = (length) => Array.from({ length }, () => 2 * Math.random() - 1);
    ${setUp}
    function loop(from, to) { for (let i = from; i < to; i++) call(i); }
    let next = 0;
    function timeFor(ms, step) {
      let [start, calls, elapsed] = [performance.now(), 0, 0];
      for (; elapsed < ms; calls += step, elapsed = performance.now() - start) {
        loop(next, next + step);
        next = (next + step) & 4095;
      }
      return (1e6 * elapsed) / calls;
    }
    const step = Math.ceil(2e5 / timeFor(${warmUpMs}, 256));
    process.on("message", () => process.send(timeFor(4, step)));
    process.send(0);`;
}
