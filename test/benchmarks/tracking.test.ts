import { Matrix } from "ml-matrix";
import { mean, standardDeviation } from "simple-statistics";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/benchmarks/random.js";
import { LAYERS, simulateTrack } from "../../src/benchmarks/tracking/barrel.js";
import { derivative, directionOf, step, withPathCorrection } from "../../src/benchmarks/tracking/helix.js";
import { boundToFreeJacobian, freeToBoundJacobian } from "../../src/benchmarks/tracking/jacobians.js";
import { kalmanUpdate } from "../../src/benchmarks/tracking/kalman-update.js";
import { curvilinearFrame, frameAt } from "../../src/benchmarks/tracking/surfaces.js";
import { fitInputs, trackFit } from "../../src/benchmarks/tracking/track-fit.js";
import { drawFrame, drawTrack } from "../../src/benchmarks/tracking/tracks.js";
import { transport } from "../../src/benchmarks/tracking/transport.js";
import { graphFor, trialFor } from "../../src/benchmarks/trial.js";
import { errorOf } from "../../src/reference/answer.js";
import { dot, identity, matrixOf } from "../../src/reference/matrix.js";
import { answersTo, samplesOf } from "../support/pools.js";

const dense = ({ rows, cols, values }) => Matrix.from1DArray(rows, cols, values);
const expectClose = (actual, expected, digits) =>
  expect(actual).toEqual(expected.map((value) => expect.closeTo(value, digits)));
const heading = (phi, theta) => [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)];

function differences(map, at, h = 1e-5) {
  const columns = at.map((_, j) => {
    const [above, below] = [h, -h].map((shift) => map(at.with(j, at[j] + shift)));
    return above.map((value, i) => (value - below[i]) / (2 * h));
  });
  return new Matrix(columns).transpose().to1DArray();
}

describe("J matches finite differences of the local-to-global map", () => {
  const [phi, theta] = [0.7, 1.1];
  const flat = (u, v) => (l0, l1) => [5, -3, 8].map((centre, axis) => centre + l0 * u[axis] + l1 * v[axis]);
  const tilted = { u: [0.6, 0.8, 0], v: [-0.48, 0.36, 0.8], normal: [0.64, -0.48, 0.6] };
  it.each([
    ["plane", { kind: "plane", frame: tilted }, flat(tilted.u, tilted.v)],
    [
      "curvilinear",
      { kind: "curvilinear" },
      flat(
        [-Math.sin(phi), Math.cos(phi), 0],
        [-Math.cos(theta) * Math.cos(phi), -Math.cos(theta) * Math.sin(phi), Math.sin(theta)],
      ),
    ],
    [
      "cylinder",
      { kind: "cylinder", axis: [0, 0, 1] },
      (l0, l1) => [30 * Math.cos(l0 / 30), 30 * Math.sin(l0 / 30), l1],
    ],
  ])("on a %s surface", (_name, surface, position) => {
    const bound = [12, -4, phi, theta, 0.5, 3];
    const toFree = ([l0, l1, p, t, qOverP, time]) => [...position(l0, l1), time, ...heading(p, t), qOverP];
    const direction = heading(phi, theta);
    expectClose(
      boundToFreeJacobian(frameAt(surface, position(12, -4), direction), direction).values,
      differences(toFree, bound),
      7,
    );
  });
});

it("has F·J = I on every kind of surface", () => {
  const random = seededRandom(1, "tracks");
  for (let turn = 0; turn < 40; turn++) {
    const track = drawTrack(random);
    const args = [drawFrame(random, track, turn), directionOf(track)];
    expectClose(
      dense(freeToBoundJacobian(...args))
        .mmul(dense(boundToFreeJacobian(...args)))
        .to1DArray(),
      identity(6).values,
      13,
    );
  }
});

it.each([1, -1])("takes φ as 0 along the Z axis (dz = %d), and loses φ alone", (dz) => {
  const args = [curvilinearFrame([0, 0, dz]), [0, 0, dz]];
  expectClose(args[0].u, [0, -dz, 0], 15);
  const product = dense(freeToBoundJacobian(...args)).mmul(dense(boundToFreeJacobian(...args)));
  expectClose(product.to1DArray(), Matrix.diag([1, 1, 0, 1, 1, 1]).to1DArray(), 15);
});

describe("a step through the field", () => {
  const start = [10, -20, 5, 2, ...heading(0.4, 1.2), -0.9];

  it("bends a 1 GeV track in 2 T on a circle of 1.668 m", () => {
    const radius = 1 / (0.299792458 * 2e-3);
    expectClose(step([0, 0, 0, 0, 1, 0, 0, 1], Math.PI * radius).end.slice(0, 3), [0, -2 * radius, 0], 6);
  });

  it("has the Jacobian and the path derivative that finite differences give", () => {
    const { end, jacobian } = step(start, 150);
    expectClose(
      jacobian.values,
      differences((state) => step(state, 150).end, start),
      6,
    );
    expectClose(
      derivative(end),
      differences(([path]) => step(start, path).end, [150]),
      7,
    );
  });

  it("with the path correction, has the Jacobian of stepping to a plane", () => {
    const normal = heading(0.6, 1);
    const { end, jacobian } = step(start, 150);
    const toPlane = (state) => {
      let path = 150;
      for (let i = 0; i < 6; i++) {
        const here = step(state, path).end;
        path -= (dot(normal, here) - dot(normal, end)) / dot(normal, directionOf(here));
      }
      return step(state, path).end;
    };
    expectClose(withPathCorrection(jacobian, end, normal).values, differences(toPlane, start), 5);
  });
});

it("gives the known answer of ACTS's gain-matrix update", () => {
  const diagonal = (...values) => matrixOf(values.length, values.length, (i, j) => (i === j ? values[i] : 0)).values;
  const rest = [Math.PI / 2, 0.3 * Math.PI, 0.01, 0];
  const given = { x: [0.3, 0.5, ...rest], C: diagonal(0.08, 0.3, 1, 1, 1, 0), m: [-0.1, 0.45], R: diagonal(0.04, 0.1) };
  const { x, C } = answersTo(graphFor({ operation: kalmanUpdate, shape: "6x6", precision: "f64" }), given);
  expectClose(x, [0.0333333, 0.4625, ...rest], 6);
  expectClose(C, diagonal(0.0266667, 0.075, 1, 1, 1, 0), 6);
  const chiSquared = [0, 1].map((i) => (given.m[i] - x[i]) ** 2 / (given.R[3 * i] - C[7 * i]));
  expect(chiSquared[0] + chiSquared[1]).toBeCloseTo(1.33958, 5);
});

it("does not let an error in a small variance hide behind a large one", () => {
  const [{ answers }] = samplesOf(trialFor({ operation: transport, shape: "6x6", precision: "f64" }, 1));
  const { values, tolerance } = answers[0];
  const spoiled = values.with(21, values[21] * (1 + 1e-6));
  expect(errorOf(spoiled, { ...answers[0], scales: undefined })).toBeLessThan(1e-15);
  expect(errorOf(spoiled, answers[0])).toBeGreaterThan(tolerance);
});

it("fits 2,000 simulated tracks with unit pulls and a χ² of one for each degree of freedom", () => {
  const [random, graph] = [seededRandom(1, "fits"), graphFor({ operation: trackFit, shape: "6x6", precision: "f64" })];
  const fits = Array.from({ length: 2000 }, () => {
    const track = simulateTrack(random);
    const { x, C, chiSquared } = answersTo(graph, fitInputs(track));
    return {
      pulls: x.map((value, at) => (value - track.truth[at]) / Math.sqrt(C[7 * at])),
      chiSquared,
      deviation: Math.sqrt(C[0]),
    };
  });
  const pulls = [0, 1, 2, 3, 4, 5].map((at) => fits.map((fit) => fit.pulls[at]));
  // The seed is a measurement of all six parameters, so each layer adds two degrees of freedom.
  const perDegree = mean(fits.map(({ chiSquared }) => chiSquared[0])) / (2 * LAYERS.length);
  for (const miss of [...pulls.map(mean), ...pulls.map((each) => standardDeviation(each) - 1), perDegree - 1]) {
    expect(Math.abs(miss)).toBeLessThan(0.1);
  }
  expect(Math.max(...fits.map(({ deviation }) => deviation))).toBeLessThan(LAYERS.at(-1).resolution[0]);
});
