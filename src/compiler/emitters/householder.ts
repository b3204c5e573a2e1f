/** QR by reflections, with no negative entry on R's diagonal. */
import type { Machine } from "../machine.js";
import { range } from "../ranges.js";
import type { Value } from "../tree.js";
import { dot, scaled, storeResults, tiny, withSignOf } from "./orthogonal.js";

/** x − v·(w·x), for the rows from its own step on. */
interface Reflection {
  v: Value[];
  w: Value[];
  /** Negates what it leaves on the diagonal, if that is negative. */
  positive(x: Value): Value;
}

function reflectionFor(on: Machine, [first, ...rest]: Value[]): [Reflection, length: Value] {
  const withSign = withSignOf(on, first);
  if (rest.length === 0) return [{ v: [], w: [], positive: withSign }, on.abs(first)];
  const below = on.keep(dot(on, rest, rest));
  const length = on.keep(on.sqrt(on.add(on.mul(first, first), below)));
  const top = on.keep(on.add(withSign(length), on.add(first, withSign(tiny(on)))));
  const weight = on.keep(on.div(on.constant(2), on.add(on.mul(top, top), below)));
  const v = [top, ...rest];
  return [{ v, w: v.map((x) => on.keep(on.mul(x, weight))), positive: withSignOf(on, on.keep(on.neg(top))) }, length];
}

export function qr(on: Machine, m: number, n: number): void {
  const [entries, unscale] = scaled(on, range(m * n));
  const k = Math.min(m, n);
  const columns = range(n).map((j) => range(m).map((i) => entries[i * n + j]));
  const r = range(k).map(() => range(n).map(() => on.constant(0)));
  const reflections = range(k).map((step) => {
    const [reflection, length] = reflectionFor(on, columns[step]);
    const { v, w, positive } = reflection;
    r[step][step] = on.park(unscale(length));
    for (const j of range(n).slice(step + 1)) {
      const along = v.length > 0 && on.keep(dot(on, w, columns[j]));
      const [first, ...rest] = columns[j].map((x, i) => (along ? on.keep(on.fusedSub(x, on.mul(along, v[i]))) : x));
      [r[step][j], columns[j]] = [on.park(unscale(positive(first))), rest];
    }
    return reflection;
  });

  // From the last reflection back, each column of Q gains a row at its top, which until then is 0.
  let q: Value[][] = [];
  for (const { v, w, positive } of on.unused.includes(0) ? [] : reflections.reverse()) {
    const sign = on.keep(positive(on.constant(1)));
    const less = (along: Value, rest?: Value[]): Value[] =>
      v.map((x, i) => on.keep(rest?.[i - 1] ? on.fusedSub(rest[i - 1], on.mul(along, x)) : on.neg(on.mul(along, x))));
    const [first, ...below] = v.length > 0 ? less(on.keep(on.mul(sign, w[0]))) : [];
    q = [
      [first ? on.keep(on.add(sign, first)) : sign, ...below],
      ...q.map((rest) => less(on.keep(dot(on, w.slice(1), rest)), rest)),
    ];
  }
  storeResults(on, [
    [m, k, (i, j) => q[j][i]],
    [k, n, (i, j) => r[i][j]],
  ]);
}
