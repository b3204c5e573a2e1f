/** Simulates a pion's way through a barrel of cylinders around the Z axis, and what each of them measures. */
import { dot, type NumberGrid } from "../../reference/matrix.js";
import { between, gaussian, type Random } from "../random.js";
import { directionOf, type FreeState, heading, positionOf, step, withPathCorrection } from "./helix.js";
import { boundToFreeJacobian, freeToBoundJacobian } from "./jacobians.js";
import { curvilinearFrame, type Frame, frameAt } from "./surfaces.js";

/** In mm: three layers of pixels and three of strips. `resolution` is the standard deviation in r·φ and in z. */
export const LAYERS = [
  { radius: 34, halfLength: 240, resolution: [0.015, 0.05] },
  { radius: 70, halfLength: 320, resolution: [0.015, 0.05] },
  { radius: 120, halfLength: 400, resolution: [0.015, 0.05] },
  { radius: 260, halfLength: 700, resolution: [0.025, 0.5] },
  { radius: 380, halfLength: 800, resolution: [0.025, 0.5] },
  { radius: 520, halfLength: 900, resolution: [0.025, 0.5] },
];

/** The scattering angle of a 1 GeV track in 1% of a radiation length, as the beam pipe and each layer are. */
const SCATTERING = 0.00136;

/** One layer, and the reference track's way to it. */
export interface Crossing {
  toFree: NumberGrid;
  transport: NumberGrid;
  toBound: NumberGrid;
  /** The standard deviations of φ and θ that the material at the way's start adds. */
  scattering: number[];
  /** The measured position, less the reference track's. */
  measured: number[];
}

export interface SimulatedTrack {
  /** The standard deviations of the seed: how far the true bound parameters start from the reference track's. */
  seedDeviations: number[];
  crossings: Crossing[];
  /** The true bound parameters on the last layer, less the reference track's. */
  truth: number[];
}

const anglesOf = ([, , , , dx, dy, dz]: FreeState): number[] => [Math.atan2(dy, dx), Math.acos(dz)];
const radiusOf = ([x, y]: FreeState): number => Math.hypot(x, y);
const turned = (angle: number): number => Math.atan2(Math.sin(angle), Math.cos(angle));

function deflected(state: FreeState, [dPhi, dTheta]: number[]): FreeState {
  const [phi, theta] = anglesOf(state);
  return [...state.slice(0, 4), ...heading(phi + dPhi, theta + dTheta), state[7]];
}

/** By Newton's method on the path's length. */
function stepToRadius(start: FreeState, radius: number): ReturnType<typeof step> {
  let path = (radius - radiusOf(start)) / Math.hypot(start[4], start[5]);
  for (let turn = 0; turn < 5; turn++) {
    const { end } = step(start, path);
    path += ((radius - radiusOf(end)) * radiusOf(end)) / dot(end.slice(0, 2), end.slice(4, 6));
  }
  return step(start, path);
}

/** (r·φ, z, φ, θ, q/p, t) of one state less those of another, on the same cylinder. */
function boundDifference(state: FreeState, reference: FreeState): number[] {
  const [[phi, theta], [referencePhi, referenceTheta]] = [state, reference].map(anglesOf);
  const around = radiusOf(reference) * turned(Math.atan2(state[1], state[0]) - Math.atan2(reference[1], reference[0]));
  return [
    around,
    state[2] - reference[2],
    turned(phi - referencePhi),
    theta - referenceTheta,
    state[7] - reference[7],
    state[3] - reference[3],
  ];
}

/** Nothing if the track leaves the barrel through an end. */
function attempt(random: Random): SimulatedTrack | undefined {
  const theta = 2 * Math.atan(Math.exp(-between(random, -2, 2)));
  const qOverP = ((random() < 0.5 ? -1 : 1) * Math.sin(theta)) / (0.5 * 100 ** random());
  let reference: FreeState = [0, 0, 0, 0, ...heading(between(random, -Math.PI, Math.PI), theta), qOverP];
  let frame: Frame = curvilinearFrame(directionOf(reference));

  const seedDeviations = [0.05, 0.1, 1e-3, 1e-3, 0.02 * Math.abs(qOverP), 300];
  const [u, v, dPhi, dTheta, dQOverP, time] = seedDeviations.map((deviation) => deviation * gaussian(random));
  const start = [0, 1, 2].map((axis) => u * frame.u[axis] + v * frame.v[axis]);
  let truth = deflected([...start, time, ...directionOf(reference), qOverP + dQOverP], [dPhi, dTheta]);

  const angle = SCATTERING * Math.abs(qOverP);
  const scattering = [angle / Math.sin(theta), angle];
  const crossings: Crossing[] = [];
  for (const { radius, halfLength, resolution } of LAYERS) {
    const toFree = boundToFreeJacobian(frame, directionOf(reference));
    const { end, jacobian } = stepToRadius(reference, radius);
    if (Math.abs(end[2]) > halfLength) return undefined;
    reference = end;
    truth = stepToRadius(
      deflected(
        truth,
        scattering.map((deviation) => deviation * gaussian(random)),
      ),
      radius,
    ).end;
    frame = frameAt({ kind: "cylinder", axis: [0, 0, 1] }, positionOf(end), directionOf(end));
    const offset = boundDifference(truth, reference);
    crossings.push({
      toFree,
      transport: withPathCorrection(jacobian, end, frame.normal),
      toBound: freeToBoundJacobian(frame, directionOf(end)),
      scattering,
      measured: resolution.map((deviation, axis) => offset[axis] + deviation * gaussian(random)),
    });
  }
  return { seedDeviations, crossings, truth: boundDifference(truth, reference) };
}

/** A track of 0.5 to 50 GeV of transverse momentum that crosses every layer within its bounds. */
export function simulateTrack(random: Random): SimulatedTrack {
  return attempt(random) ?? simulateTrack(random);
}
