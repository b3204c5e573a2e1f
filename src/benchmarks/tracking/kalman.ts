/** The steps that the filters share. */
import { constant } from "../../language/building.js";
import type { Matrix } from "../../language/matrix.js";

/** The first rows of I, which measure the state's first entries. */
export function leading(measured: number, states: number): Matrix {
  return constant(
    Array.from({ length: measured }, (_, i) => Array.from({ length: states }, (_, j) => (i === j ? 1 : 0))),
  );
}

/** The estimate after the measurement z, and that measurement's χ². */
export function update(x: Matrix, P: Matrix, z: Matrix, R: Matrix): { x: Matrix; P: Matrix; chiSquared: Matrix } {
  const H = leading(z.rows, x.rows);
  const PHt = P.multiply(H.transpose());
  const W = H.multiply(PHt).assumeSymmetric().add(R).invertSpd();
  const K = PHt.multiply(W);
  const residual = z.subtract(H.multiply(x));
  return {
    x: x.add(K.multiply(residual)),
    P: P.subtract(K.multiply(PHt.transpose()).assumeSymmetric()),
    chiSquared: residual.transpose().multiply(W.multiply(residual)),
  };
}
