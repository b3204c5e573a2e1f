import type { NamedInputs } from "../../language/formula.js";
import { diagonal, general, type Input, positiveDefinite, sparse } from "../../language/inputs.js";
import type { Matrix } from "../../language/matrix.js";
import { type Operation, typed } from "../operation.js";
import { variances } from "../random.js";
import { scratch } from "../scratch.js";
import { LAYERS, type SimulatedTrack, simulateTrack } from "./barrel.js";
import { TO_BOUND, TO_FREE } from "./jacobians.js";
import { update } from "./kalman.js";
import { dotOfSix, transported, updatedByHit } from "./plain-steps.js";
import { estimateScales } from "./tracks.js";

/** Scattering adds to the variances of φ and θ alone. */
const SCATTERING = sparse(
  [0, 1, 2, 3, 4, 5].map((i) => [0, 1, 2, 3, 4, 5].map((j) => (i === j && (i === 2 || i === 3) ? null : 0))),
);

/** Each of a layer's matrices, under its name and the layer's number. */
function eachLayer<T>(matrices: (layer: number) => Record<string, T>): Record<string, T> {
  return Object.fromEntries(
    LAYERS.flatMap((_, layer) => Object.entries(matrices(layer)).map(([name, each]) => [`${name}${layer}`, each])),
  );
}

export function fitInputs({ seedDeviations, crossings }: SimulatedTrack): Record<string, number[]> {
  const layers = eachLayer((layer) => {
    const { toBound, transport, toFree, scattering, measured } = crossings[layer];
    const [Q, R] = [[0, 0, ...scattering, 0, 0], LAYERS[layer].resolution].map(variances);
    return { F: toBound.values, T: transport.values, J: toFree.values, Q, m: measured, R };
  });
  return { x: [0, 0, 0, 0, 0, 0], C: variances(seedDeviations), ...layers };
}

const NAMES = LAYERS.map((_, layer) => Object.fromEntries([..."FTJQmR"].map((name) => [name, `${name}${layer}`])));

const [state, covariance] = [6, 36].map(scratch);

/** The state is the track's bound parameters less the reference track's, about which the fit is linearised. */
export const trackFit: Operation = {
  name: "track-fit",
  suite: "tracking",
  shapes: ["6x6"],
  summary: "a whole Kalman fit through six cylinders: scattering, transport and update at each",
  formula: () =>
    typed<NamedInputs>({
      inputs: {
        x: general(6, 1),
        C: positiveDefinite(6),
        ...eachLayer<Input>(() => ({
          F: TO_BOUND,
          T: general(8, 8),
          J: TO_FREE,
          Q: SCATTERING,
          m: general(2, 1),
          R: diagonal(2),
        })),
      },
      compute(given) {
        let { x, C } = given;
        const shares = LAYERS.map((_, layer): Matrix => {
          const [F, T, J, Q, m, R] = ["F", "T", "J", "Q", "m", "R"].map((name) => given[`${name}${layer}`]);
          const M = F.multiply(T).multiply(J);
          const updated = update(M.multiply(x), M.similarity(C.add(Q)), m, R);
          [x, C] = [updated.x, updated.P];
          return updated.chiSquared;
        });
        return { x, C, chiSquared: shares.reduce((total, share) => total.add(share)) };
      },
      baseline(out, given) {
        const x = state(out.C);
        const C = covariance(out.C);
        out.x.set(given.x);
        out.C.set(given.C);
        let chiSquared = 0;
        for (const { F, T, J, Q, m, R } of NAMES) {
          out.C[14] += given[Q][14];
          out.C[21] += given[Q][21];
          const M = transported(C, given[F], given[T], given[J], out.C);
          for (let i = 0; i < 6; i++) x[i] = dotOfSix(M, 6 * i, out.x, 0);
          chiSquared += updatedByHit(out.x, out.C, x, C, given[m], given[R]);
        }
        out.chiSquared[0] = chiSquared;
      },
      draw: (random) => fitInputs(simulateTrack(random)),
    }),
  allowance: (_inputs, expected) => ({ scales: estimateScales(expected) }),
};
