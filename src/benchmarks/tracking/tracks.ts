/** Seeded tracks from a collision at the origin, the surfaces they cross, and their covariances. */
import { dot, entryAt, matrixOf, type NumberGrid } from "../../reference/matrix.js";
import type { Allowance } from "../operation.js";
import { between, correlationMatrix, inUnits, type Random } from "../random.js";
import { directionOf, type FreeState, heading, positionOf, step } from "./helix.js";
import { curvilinearFrame, type Frame, frameAt, type Surface, unit } from "./surfaces.js";

const KINDS = ["plane", "curvilinear", "cylinder", "cone"] as const;

/** Typical standard deviations of (loc0, loc1, φ, θ, q/p, t): 20 µm, 100 µm, 0.3 and 0.2 mrad, 0.01/GeV, 1 ns. */
const DEVIATIONS = [0.02, 0.1, 3e-4, 2e-4, 0.01, 300];

/** A track with |η| ≤ 2 and a transverse momentum of 0.5 to 50 GeV, 30 to 500 mm along its path. */
export function drawTrack(random: Random): FreeState {
  const phi = between(random, -Math.PI, Math.PI);
  const theta = 2 * Math.atan(Math.exp(-between(random, -2, 2)));
  const qOverP = ((random() < 0.5 ? -1 : 1) * Math.sin(theta)) / (0.5 * 100 ** random());
  return step([0, 0, 0, 0, ...heading(phi, theta), qOverP], between(random, 30, 500)).end;
}

/** The frame of a surface through the track's position. The kinds take turns as `turn` counts up. */
export function drawFrame(random: Random, state: FreeState, turn: number): Frame {
  const direction = directionOf(state);
  const kind = KINDS[turn % KINDS.length];
  const tilted = (): Frame => curvilinearFrame(unit(direction.map((value) => value + between(random, -0.35, 0.35))));
  const surface: Surface =
    kind === "plane" ? { kind, frame: tilted() } : kind === "cylinder" ? { kind, axis: [0, 0, 1] } : { kind };
  return frameAt(surface, positionOf(state), direction);
}

/** Each deviation is within a factor of three of its typical value. */
export function drawCovariance(random: Random): NumberGrid {
  const deviations = DEVIATIONS.map((typical) => typical * 3 ** between(random, -1, 1));
  return inUnits(correlationMatrix(random, 6, 1), deviations);
}

/** A·C·Aᵀ in f64, made exactly symmetric, for inputs that are themselves a propagated covariance. */
export function propagated(a: NumberGrid, covariance: NumberGrid): NumberGrid {
  const row = ({ cols, values }: NumberGrid, i: number): number[] => values.slice(i * cols, (i + 1) * cols);
  const half = matrixOf(a.rows, a.cols, (i, j) => dot(row(a, i), row(covariance, j)));
  return matrixOf(a.rows, a.rows, (i, j) => dot(row(half, Math.max(i, j)), row(a, Math.min(i, j))));
}

export function deviationsOf(covariance: NumberGrid): number[] {
  return Array.from({ length: covariance.rows }, (_, i) => Math.sqrt(entryAt(covariance, i, i)));
}

/** Entry (i, j) is judged against σᵢ·σⱼ, so that a small variance cannot hide behind a large one. */
export function covarianceScales(covariance: NumberGrid): number[] {
  const deviations = deviationsOf(covariance);
  return deviations.flatMap((first) => deviations.map((second) => first * second));
}

/** For a state and its covariance. A parameter cannot be held more finely than its own size allows. */
export function estimateScales([state, covariance]: NumberGrid[]): number[][] {
  return [
    deviationsOf(covariance).map((sigma, at) => sigma + Math.abs(state.values[at])),
    covarianceScales(covariance),
  ];
}

/** Room for the cancellation in a change of frame or an update, and still 10⁵ times finer than f32 sold as f64. */
export const COVARIANCE_EPSILONS = 2048;

export function covarianceAllowance(_inputs: NumberGrid[], [covariance]: NumberGrid[]): Allowance {
  return { epsilons: COVARIANCE_EPSILONS, scales: [covarianceScales(covariance)] };
}
