/** All that is known of each built-in backend without loading it. Pages carry this file. */

interface BuiltIn {
  /** Whose code it times: matmark's, a library's that comes with matmark, a package's that the user installs, or a C library's. */
  from: "matmark" | "included" | "peer" | "system";
  /** Whether the native runtime has it. */
  isNative?: boolean;
  /** Its place among the pages' colours. */
  colour?: number;
  /** For matmark's own: its place in the answer's table, and the few words there that tell a reader whether it is for them. */
  row?: [place: number, terms: string];
  /** For a compiled formula: the way that it is called. */
  compiles?: string;
  /** Results from before a backend could declare its own memory do not say so. */
  ownMemory?: boolean;
}

/** In the order of a run. */
export const BUILT_IN: Record<string, BuiltIn> = {
  "fixed-simd": { from: "matmark", colour: 0, row: [1, "its own memory"], ownMemory: true },
  "fixed-js": { from: "matmark", colour: 1, row: [0, "your own arrays"] },
  "fixed-batch": { from: "matmark", colour: 2, row: [3, "its own memory"], ownMemory: true },
  fused: { from: "matmark", isNative: true, colour: 7, row: [2, "compiled"], compiles: "one call" },
  "fused-batch": { from: "matmark", isNative: true, colour: 8, row: [4, "compiled"], compiles: "a batch" },
  "fused-in-place": { from: "matmark", isNative: true, row: [5, "its own memory"], compiles: "a batch in place" },
  naive: { from: "matmark", isNative: true, colour: 3, row: [7, "plain loops"] },
  "gl-matrix": { from: "included", colour: 4 },
  "ml-matrix": { from: "included", colour: 5 },
  mathjs: { from: "included", colour: 6 },
  baseline: { from: "matmark", row: [6, "plain JavaScript"] },
  three: { from: "peer", colour: 9 },
  "wgpu-matrix": { from: "peer", colour: 10 },
  mathcat: { from: "peer", colour: 11 },
  numeric: { from: "peer", colour: 12 },
  eigen: { from: "peer", isNative: true, colour: 13 },
  libxsmm: { from: "system", isNative: true, colour: 12 },
};

export const builtIn = (name: string): BuiltIn | undefined =>
  Object.hasOwn(BUILT_IN, name) ? BUILT_IN[name] : undefined;

export const namesFrom = (...sources: BuiltIn["from"][]): string[] =>
  Object.keys(BUILT_IN).filter((name) => sources.includes(BUILT_IN[name].from));

/** The published libraries. Unlike matmark's backends or a user's, their version fixes their code. */
export const LIBRARY_NAMES = namesFrom("included", "peer", "system");

export const JAVASCRIPT_LIBRARIES = namesFrom("included", "peer");

export const NATIVE_NAMES = Object.keys(BUILT_IN).filter((name) => BUILT_IN[name].isNative);
