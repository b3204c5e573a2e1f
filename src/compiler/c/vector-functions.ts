/** What C does to vectors, in the vector types of GCC and Clang. An intrinsic stands only where those have no operator. */
import { range } from "../ranges.js";
import { bytesOf, lanesOf, type Precision } from "../routines.js";
import { branches, typeOf, type Unit, VECTOR_BYTES } from "./unit.js";

const ARM = "defined(__aarch64__)";

/** Names the vector type, as `vector`, and its functions. Those of arithmetic have their WebAssembly instructions' names. */
export type VectorNames = (name: string) => string;

/** Each is a result, parameters and a body. `V` is the vector, and `U` the same as whole numbers. */
function definitionsAt(
  unit: Unit,
  precision: Precision,
  bytes: number,
): Record<string, () => [string, string, string]> {
  const [own, half] = [vectorsOf(unit, precision, bytes), vectorsOf(unit, precision, bytes / 2)];
  const [T, V, U, lanes] = [typeOf(precision), own("vector"), own("whole"), lanesOf(precision, bytes)];
  const [mm, p] = [bytes === 16 ? "_mm" : `_mm${8 * bytes}`, precision === "f64" ? "pd" : "ps"];
  const of = (arity: number, body: string): [string, string, string] => [
    V,
    ["x", "y", "z"]
      .slice(0, arity)
      .map((name) => `${V} ${name}`)
      .join(", "),
    body,
  ];
  const giving = (arity: number, value: string): [string, string, string] => of(arity, `return ${value};`);
  const onBits = (arity: number, value: string): [string, string, string] =>
    giving(arity, `(${V})(${value.replace(/\b[xyz]\b/g, `(${U})$&`)})`);
  /** The first is for Arm, and each of the others for x86 where its test holds. */
  const either = (arm: string, ...x86: [test: string, text: string][]): string =>
    branches(bytes === 16 ? [[ARM, arm], ...x86] : x86);
  const eachLane = (text: string): string => `for (int lane = 0; lane < ${lanes}; lane++) ${text};`;
  const list = (entry: (lane: number) => string): string =>
    `const ${V} x = { ${range(lanes).map(entry).join(", ")} };\nreturn x;`;

  const joined = (low: string, high: string): string => {
    const [insert, bits] = bytes === 64 ? ["_mm512_insertf64x4", 256] : ["_mm256_insertf128_pd", 128];
    return `return (${V})${insert}(${mm}_castpd${bits}_pd${2 * bits}((__m${bits}d)${low}), (__m${bits}d)${high}, 1);`;
  };
  const loadHalf = (count: number, from: string): string =>
    count > 0 ? `${half(`load${count}`)}(${from})` : `${half("splat")}(0)`;
  const storeHalves = (counts: number[], upper: string): string => {
    const wide = `(__m${8 * bytes}d)x`;
    const halves = [
      `${mm}_castpd${8 * bytes}_pd${4 * bytes}(${wide})`,
      `${bytes === 64 ? "_mm512_extractf64x4_pd" : "_mm256_extractf128_pd"}(${wide}, 1)`,
    ];
    return counts
      .flatMap((count, at) =>
        count > 0 ? `${half(`store${count}`)}(${["to", upper][at]}, (${half("vector")})${halves[at]});` : [],
      )
      .join("\n");
  };
  /** A part of a vector goes in whole narrower ones, which a later load can take straight from the store. */
  const loadFirst = (count: number): string => {
    if (count === lanes) return `${V} x;\nmemcpy(&x, from, sizeof x);\nreturn x;`;
    if (bytes === 16) return list((lane) => (lane < count ? `from[${lane}]` : "0"));
    return joined(loadHalf(Math.min(count, lanes / 2), "from"), loadHalf(count - lanes / 2, `from + ${lanes / 2}`));
  };
  const storeFirst = (count: number): string => {
    if (count === lanes) return "memcpy(to, &x, sizeof x);";
    if (bytes > 16) return storeHalves([Math.min(count, lanes / 2), count - lanes / 2], `to + ${lanes / 2}`);
    return range(count)
      .map((lane) => `to[${lane}] = x[${lane}];`)
      .join("\n");
  };
  const moves = range(lanes)
    .map((at) => at + 1)
    .flatMap((count) => [
      [`load${count}`, () => [V, `const ${T} *from`, loadFirst(count)]],
      [`store${count}`, () => ["void", `${T} *to, ${V} x`, storeFirst(count)]],
      [
        `loadHalves${count}`,
        () => [V, `const ${T} *from, const ${T} *upper`, joined(loadHalf(count, "from"), loadHalf(count, "upper"))],
      ],
      [`storeHalves${count}`, () => ["void", `${T} *to, ${T} *upper, ${V} x`, storeHalves([count, count], "upper")]],
    ]);
  return {
    ...Object.fromEntries(moves),
    load: () => [V, `const ${T} *from`, `return ${own(`load${lanes}`)}(from);`],
    store: () => ["void", `${T} *to, ${V} x`, `${own(`store${lanes}`)}(to, x);`],
    splat: () => [V, `${T} entry`, list(() => "entry")],
    mul: () => of(2, `x *= y;\n${unit.opaque("x")}\nreturn x;`),
    relaxed_madd: () =>
      of(
        3,
        either(
          `return vfmaq_${precision}(z, x, y);`,
          [bytes === 64 ? "1" : "defined(__FMA__) && defined(__AVX__)", `return ${mm}_fmadd_${p}(x, y, z);`],
          ["", "return x * y + z;"],
        ),
      ),
    sqrt: () => of(1, either(`return vsqrtq_${precision}(x);`, ["", `return ${mm}_sqrt_${p}(x);`])),
    floor: () =>
      of(
        1,
        either(
          `return vrndmq_${precision}(x);`,
          ["defined(__AVX__)", `return ${mm}_floor_${p}(x);`],
          ["", `${eachLane(`x[lane] = (${T})floor(x[lane])`)}\nreturn x;`],
        ),
      ),
    abs: () => giving(1, `${own("andnot")}(x, ${own("splat")}(-0.0))`),
    lt: () => giving(2, `(${V})(x < y)`),
    le: () => giving(2, `(${V})(x <= y)`),
    eq: () => giving(2, `(${V})(x == y)`),
    both: () => onBits(2, "x & y"),
    either: () => onBits(2, "x | y"),
    differ: () => onBits(2, "x ^ y"),
    andnot: () => onBits(2, "x & ~y"),
    opposite: () => onBits(1, "~x"),
    select: () =>
      bytes === 64
        ? giving(3, `(${V})_mm512_ternarylogic_epi64((__m512i)x, (__m512i)y, (__m512i)z, 0xca)`)
        : onBits(3, "z ^ ((y ^ z) & x)"),
    /** A `select` of whole lanes. */
    blend: () =>
      giving(
        3,
        bytes === 64
          ? `_mm512_mask_blend_${p}(_mm512_test_epi${8 * bytesOf(precision)}_mask((__m512i)x, (__m512i)x), z, y)`
          : `${own("select")}(x, y, z)`,
      ),
    shl: () => [V, `${V} x, int by`, `return (${V})((${U})x << by);`],
    shr: () => [V, `${V} x, int by`, `return (${V})((${U})x >> by);`],
    larger: () => of(2, either(`return vmaxq_${precision}(x, y);`, ["", `return ${mm}_max_${p}(y, x);`])),
    min: () =>
      of(
        2,
        either(`return vminq_${precision}(x, y);`, [
          "",
          `return ${own("either")}(${mm}_min_${p}(x, y), ${mm}_min_${p}(y, x));`,
        ]),
      ),
    max: () => giving(2, `-${own("min")}(-x, -y)`),
    pick: () =>
      of(
        2,
        bytes === 64
          ? `return _mm512_permutexvar_${p}((__m512i)y, x);`
          : branches([
              ["defined(__AVX2__)", "return _mm256_permutevar8x32_ps(x, (__m256i)y);"],
              ["", `${eachLane(`y[lane] = x[((${U})y)[lane] % ${lanes}]`)}\nreturn y;`],
            ]),
      ),
    low: () => ["int", `${V} x`, `return (int)(((${U})x)[0] & 0xffff);`],
    /** A bit for each lane of a mask. */
    flags: () => [
      "unsigned",
      `${V} x`,
      either(`unsigned set = 0;\n${eachLane(`set |= (unsigned)(((${U})x)[lane] & 1) << lane`)}\nreturn set;`, [
        "",
        bytes === 64
          ? `return _mm512_test_epi${8 * bytesOf(precision)}_mask((__m512i)x, (__m512i)x);`
          : `return (unsigned)${mm}_movemask_${p}(x);`,
      ]),
    ],
    all: () => ["int", `${V} x`, `return ${own("flags")}(x) == ${2 ** lanes - 1}u;`],
  };
}

/** For vectors of one size. */
export function vectorsOf(unit: Unit, precision: Precision, bytes: number): VectorNames {
  const [tag, bits] = [`v${bytes}_`, 8 * bytesOf(precision)];
  return (name) =>
    unit.define(tag + name, bytes, (id) => {
      if (name === "vector" || name === "whole")
        return `typedef ${name === "vector" ? typeOf(precision) : `uint${bits}_t`} ${id} __attribute__((vector_size(${bytes})));`;
      if (name === "shuffle") {
        const older = `__builtin_shuffle(x, y, __extension__(${vectorsOf(unit, precision, bytes)("whole")}){ __VA_ARGS__ })`;
        return branches([
          [
            "defined(__clang__) || __GNUC__ >= 12",
            `#define ${id}(x, y, ...) __builtin_shufflevector(x, y, __VA_ARGS__)`,
          ],
          ["", `#define ${id}(x, y, ...) ${older}`],
        ]);
      }
      const [result, parameters, body] = definitionsAt(unit, precision, bytes)[name]();
      return `static inline __attribute__((always_inline)) ${result} ${id}(${parameters}) {\n${body}\n}`;
    });
}

/** For the widest that the compiler's flags allow. */
export function widestVectors(unit: Unit, precision: Precision): VectorNames {
  return (name) =>
    unit.define(`v_${name}`, VECTOR_BYTES[2], (id) =>
      unit.byWidth((bytes) => `#define ${id} ${vectorsOf(unit, precision, bytes)(name)}`),
    );
}
