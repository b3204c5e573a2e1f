// Matrix algebra in BigInt with 200 bits after the point. It shares no code with the product, and has the same methods
// as a formula's matrices, so that one `compute` runs on both. Each matrix carries how much rounding it may gather.
const POINT = 200n;
const ONE = 1n << POINT;
const fixed = (value) => BigInt(Math.round(value * 2 ** 200));
const float = (value) => Number(value) / 2 ** 200;
const times = (x, y) => (x * y) >> POINT;
const over = (x, y) => (x << POINT) / y;
const magnitude = (x) => (x < 0n ? -x : x);

function root(x) {
  let guess = fixed(Math.sqrt(float(x)));
  for (let turn = 0; turn < 3; turn++) guess = (guess + over(x, guess)) / 2n;
  return guess;
}

export const grid = (rows, cols, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));

/** Gauss–Jordan on [A | I]: the inverse and the determinant. */
function eliminate(entries) {
  const n = entries.length;
  let rows = grid(n, 2 * n, (i, j) => (j < n ? entries[i][j] : j - n === i ? ONE : 0n));
  let determinant = ONE;
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k; i < n; i++) if (magnitude(rows[i][k]) > magnitude(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    determinant = times(best === k ? determinant : -determinant, rows[k][k]);
    const top = rows[k].map((value) => over(value, rows[k][k]));
    rows = rows.map((row, i) => (i === k ? top : row.map((value, j) => value - times(row[k], top[j]))));
  }
  return { inverse: rows.map((row) => row.slice(n)), determinant };
}

export class Reference {
  /** `inherited` is its operands' share of `slack`: how far, in units of ε, a right answer's norm may be off. */
  constructor(entries, inherited = 0) {
    Object.assign(this, { entries, rows: entries.length, cols: entries[0].length });
    this.values = entries.flat().map(float);
    this.norm = Math.hypot(...this.values);
    this.slack = inherited + this.norm;
  }

  static of(rows) {
    return new Reference(rows.map((row) => row.map(fixed)));
  }

  pairwise(b, combine, inherited = this.slack + b.slack) {
    return new Reference(
      grid(this.rows, this.cols, (i, j) => combine(this.entries[i][j], b.entries[i][j])),
      inherited,
    );
  }
  add(b) {
    return this.pairwise(b, (x, y) => x + y);
  }
  subtract(b) {
    return this.pairwise(b, (x, y) => x - y);
  }
  multiplyElements(b) {
    return this.pairwise(b, times, this.slack * b.norm + this.norm * b.slack);
  }
  /** For a `b` with no entry under 1. */
  divideElements(b) {
    return this.pairwise(b, over, this.slack + this.norm * b.slack);
  }
  min(b) {
    return this.pairwise(b, (x, y) => (x + y - magnitude(x - y)) / 2n);
  }
  max(b) {
    return this.pairwise(b, (x, y) => (x + y + magnitude(x - y)) / 2n);
  }
  abs() {
    return this.pairwise(this, magnitude, this.slack);
  }
  cross(b) {
    const [x, y, z] = this.entries.flat();
    return new Reference(
      [
        [0n, -z, y],
        [z, 0n, -x],
        [-y, x, 0n],
      ],
      2 * this.slack,
    ).multiply(b);
  }
  scale(factor) {
    return this.pairwise(this, (x) => times(x, fixed(factor)), this.slack * Math.abs(factor));
  }
  multiply(b) {
    const entry = (i, j) => this.entries[i].reduce((total, value, k) => total + times(value, b.entries[k][j]), 0n);
    return new Reference(grid(this.rows, b.cols, entry), this.slack * b.norm + this.norm * b.slack);
  }
  transpose() {
    return new Reference(
      grid(this.cols, this.rows, (i, j) => this.entries[j][i]),
      this.slack,
    );
  }
  similarity(b) {
    return this.multiply(b).multiply(this.transpose());
  }
  assumeSymmetric() {
    return new Reference(
      grid(this.rows, this.rows, (i, j) => this.entries[Math.min(i, j)][Math.max(i, j)]),
      2 * this.slack,
    );
  }
  invert() {
    const { inverse } = eliminate(this.entries);
    return new Reference(inverse, new Reference(inverse).norm ** 2 * this.slack);
  }
  invertSpd() {
    return this.invert();
  }
  solve(b) {
    return this.invert().multiply(b);
  }
  solveSpd(b) {
    return this.solve(b);
  }
  cholesky() {
    const lower = grid(this.rows, this.rows, () => 0n);
    for (let i = 0; i < this.rows; i++) {
      for (let j = 0; j <= i; j++) {
        const rest = lower[j]
          .slice(0, j)
          .reduce((total, value, k) => total - times(value, lower[i][k]), this.entries[i][j]);
        lower[i][j] = i === j ? root(rest) : over(rest, lower[j][j]);
      }
    }
    return new Reference(lower, 2 * this.slack);
  }
  trace() {
    return new Reference([[this.entries.reduce((total, row, i) => total + row[i], 0n)]], this.rows * this.slack);
  }
  determinant() {
    const { inverse, determinant } = eliminate(this.entries);
    return new Reference([[determinant]], Math.abs(float(determinant)) * new Reference(inverse).norm * this.slack);
  }
}
