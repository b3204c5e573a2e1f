/** The matrices that `accuracy` tries. */
import type { Precision } from "../backends/backend.js";
import { between, correlationMatrix, inUnits, type Random, withSingularValues } from "../benchmarks/random.js";
import { EPSILON, identity, matrixOf, type NumberGrid } from "../reference/matrix.js";

export interface Kind {
  name: string;
  primitive: "invert" | "invertSpd";
  /** What is right: the inverse; no believable answer; or either the inverse or a refusal. */
  expects: "inverse" | "no inverse" | "either";
  /** Whether each entry is judged in its own rows' units. */
  scaled?: boolean;
  draw(random: Random, n: number, precision: Precision): NumberGrid;
}

export const SPECTRA = ["one small singular value", "many small singular values"] as const;

export type Spectrum = (typeof SPECTRA)[number];

/** Each power of ten up to the last below 1/ε. */
export function conditionNumbers(precision: Precision): number[] {
  return Array.from({ length: Math.floor(-Math.log10(EPSILON[precision])) }, (_, at) => Number(`1e${at + 1}`));
}

function withSpectrum(random: Random, n: number, large: number, small: number): NumberGrid {
  return withSingularValues(
    random,
    Array.from({ length: n }, (_, k) => (k < large ? 1 : small)),
  );
}

/** "Many" is all but one: a matrix that is nearly of rank one. */
export function conditioned(spectrum: Spectrum, condition: number): Kind {
  return {
    name: spectrum,
    primitive: "invert",
    expects: "inverse",
    draw: (random, n) => withSpectrum(random, n, spectrum === SPECTRA[0] ? n - 1 : 1, 1 / condition),
  };
}

const sound = (random: Random, n: number): NumberGrid => withSpectrum(random, n, 1, 0.5);
export const edited = (a: NumberGrid, edit: (value: number, at: number) => number): NumberGrid => ({
  ...a,
  values: a.values.map(edit),
});

const general = (name: string, expects: Kind["expects"], draw: Kind["draw"]): Kind => ({
  name,
  primitive: "invert",
  expects,
  draw,
});

/** Beyond where a 4×4 determinant overflows or underflows, up to near the precision's own limit. */
export function extremeScale(sign: number): Kind["draw"] {
  return (random, n, precision) => {
    const factor = 10 ** (sign * (precision === "f64" ? between(random, 80, 300) : between(random, 10, 36)));
    return edited(sound(random, n), (value) => value * factor);
  };
}

export function spoiled(bad: number): Kind["draw"] {
  return (random, n) => {
    const place = Math.floor(random() * n * n);
    return edited(random() < 0.5 ? identity(n) : sound(random, n), (value, at) => (at === place ? bad : value));
  };
}

function shifted(noise: number): Kind["draw"] {
  return (random, n) => {
    const shift = 1 + Math.floor(random() * (n - 1));
    return matrixOf(n, n, (i, j) => (j === (i + shift) % n ? between(random, 0.5, 1) : noise * random()));
  };
}

export const HARD_KINDS: Kind[] = [
  general("row swaps, zero pivots", "inverse", shifted(0)),
  general("row swaps, tiny pivots", "inverse", shifted(1e-16)),
  general("scaled very small", "inverse", extremeScale(-1)),
  general("scaled very large", "inverse", extremeScale(1)),
  {
    name: "covariance in mixed units",
    primitive: "invertSpd",
    expects: "inverse",
    scaled: true,
    draw: (random, n) =>
      inUnits(
        correlationMatrix(random, n, 1),
        Array.from({ length: n }, () => 10 ** between(random, -6, 6)),
      ),
  },
  {
    name: "symmetric up to rounding",
    primitive: "invertSpd",
    expects: "inverse",
    draw: (random, n, precision) =>
      edited(correlationMatrix(random, n, 1), (value) => value * (1 + 2 * EPSILON[precision] * random())),
  },
  {
    name: "not positive definite",
    primitive: "invertSpd",
    expects: "either",
    draw: (random, n) => edited(correlationMatrix(random, n, n), (value, at) => (at === n * n - 1 ? -value : value)),
  },
  general("singular", "no inverse", (random, n) => {
    const a = edited(sound(random, n), (value) => Math.round(8 * value));
    return edited(a, (value, at) => (at < n ? 2 * a.values[n + at] : value));
  }),
  general("singular up to rounding", "no inverse", (random, n) =>
    withSpectrum(random, n, 1 + Math.floor(random() * (n - 1)), 0),
  ),
  general("holds NaN", "no inverse", spoiled(Number.NaN)),
  general("holds Infinity", "no inverse", spoiled(Number.POSITIVE_INFINITY)),
];
