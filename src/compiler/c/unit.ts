/** The private part of a formula's C: each helper once, after those that it needs, and only if it is used. */
import type { Precision } from "../routines.js";

/** The sizes of vector that C is written for. The compiler's flags choose among them. */
export const VECTOR_BYTES = [64, 32, 16];

export const typeOf = (precision: Precision): string => (precision === "f64" ? "double" : "float");

export function literalOf(value: number, precision: Precision): string {
  const rounded = precision === "f32" ? Math.fround(value) : value;
  if (Number.isNaN(rounded)) return `(${typeOf(precision)})NAN`;
  const digits = String(Math.abs(rounded)).replace(/^\d+$/, "$&.0");
  const size = Number.isFinite(rounded)
    ? `${digits}${precision === "f32" ? "f" : ""}`
    : `(${typeOf(precision)})INFINITY`;
  return rounded < 0 || Object.is(rounded, -0) ? `(-${size})` : size;
}

export const indented = (lines: string[]): string[] =>
  lines.flatMap((line) => line.split("\n")).map((line) => (line.startsWith("#") ? line : `  ${line}`));

export const block = (heading: string, lines: string[]): string => [`${heading} {`, ...indented(lines), "}"].join("\n");

/** Preprocessor branches, of which the first that holds is compiled. An empty test always holds. */
export function branches(cases: [test: string, text: string][]): string {
  if (cases[0][0] === "") return cases[0][1];
  const lines = cases.map(
    ([test, text], at) => `${test === "" ? "#else" : `#${at === 0 ? "if" : "elif"} ${test}`}\n${text}`,
  );
  return `${lines.join("\n")}\n#endif`;
}

export class Unit {
  private readonly texts = new Map<string, { text: string; leastBytes: number }>();
  /** A macro: the size of the widest vector, or 0 for plain C. */
  readonly bytes: string;

  constructor(private readonly prefix: string) {
    this.bytes = this.nameOf("BYTES");
  }

  private nameOf(name: string): string {
    return `matmark_${this.prefix}_${name}`;
  }

  /** Gives the identifier. The text is compiled only where there are vectors of `leastBytes`. */
  define(name: string, leastBytes: number, write: (id: string) => string): string {
    const id = this.nameOf(name);
    if (!this.texts.has(id)) this.texts.set(id, { text: write(id), leastBytes });
    return id;
  }

  /** The text for the widest vector that there is. */
  byWidth(write: (bytes: number) => string): string {
    const texts = VECTOR_BYTES.map(write);
    return branches(
      texts.flatMap((text, at): [string, string][] =>
        text === texts[at + 1] ? [] : [[at + 1 < texts.length ? `${this.bytes} >= ${VECTOR_BYTES[at]}` : "", text]],
      ),
    );
  }

  /** A function that the compiler may inline. */
  inline(name: string, leastBytes: number, result: string, parameters: string[], body: () => string[]): string {
    return this.define(name, leastBytes, (id) =>
      block(`static inline ${result} ${id}(${parameters.join(", ")})`, body()),
    );
  }

  /**
   * A statement after which the compiler knows nothing of a variable's value. So it cannot fuse a product with a sum, as GCC
   * would do unasked. Standard C fuses only within an expression.
   */
  opaque(variable: string): string {
    const macro = this.define("OPAQUE", 0, (id) =>
      branches([
        ["defined(__GNUC__) && defined(__SSE2_MATH__)", `#define ${id}(x) __asm__("" : "+v"(x))`],
        ["defined(__GNUC__) && defined(__aarch64__)", `#define ${id}(x) __asm__("" : "+w"(x))`],
        ["defined(__GNUC__)", `#define ${id}(x) __asm__("" : "+m"(x))`],
        ["", `#define ${id}(x) (void)0`],
      ]),
    );
    return `${macro}(${variable});`;
  }

  toString(): string {
    const { bytes } = this;
    const start = branches([
      ["defined(__GNUC__) && defined(__AVX512F__)", `#define ${bytes} 64\n#include <immintrin.h>`],
      ["defined(__GNUC__) && defined(__AVX__)", `#define ${bytes} 32\n#include <immintrin.h>`],
      ["defined(__GNUC__) && defined(__SSE2__)", `#define ${bytes} 16\n#include <emmintrin.h>`],
      [
        "defined(__GNUC__) && defined(__aarch64__) && defined(__ARM_NEON)",
        `#define ${bytes} 16\n#include <arm_neon.h>`,
      ],
      ["", `#define ${bytes} 0`],
    ]);
    const all = [...this.texts.values()];
    const lines = all.flatMap(({ text, leastBytes }, at) => [
      ...(leastBytes > 0 && leastBytes !== all[at - 1]?.leastBytes ? [`#if ${bytes} >= ${leastBytes}`] : []),
      text,
      ...(leastBytes > 0 && leastBytes !== all[at + 1]?.leastBytes ? ["#endif"] : []),
    ]);
    return [start, ...lines].join("\n");
  }
}
