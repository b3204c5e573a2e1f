import { add } from "./basics/add.js";
import { diagonalScaling } from "./basics/diagonal-scaling.js";
import { elementwiseProduct } from "./basics/elementwise-product.js";
import { matvec } from "./basics/matvec.js";
import { scaledSum } from "./basics/scaled-sum.js";
import { transformPoints } from "./basics/transform-points.js";
import { transpose } from "./basics/transpose.js";
import { boundToFree } from "./core/bound-to-free.js";
import { freeToBound } from "./core/free-to-bound.js";
import { gemm } from "./core/gemm.js";
import { inversion } from "./core/inversion.js";
import { inversionSpd } from "./core/inversion-spd.js";
import { similarity } from "./core/similarity.js";
import { DECOMPOSITIONS } from "./decompositions.js";
import { boundsCheck } from "./geometry/bounds-check.js";
import { inversionTransform } from "./geometry/inversion-transform.js";
import { rayBox } from "./geometry/ray-box.js";
import { rayTriangle } from "./geometry/ray-triangle.js";
import { splat } from "./geometry/splat.js";
import { transformBox } from "./geometry/transform-box.js";
import type { Operation } from "./operation.js";
import { boundToFreeCovariance } from "./tracking/bound-to-free-covariance.js";
import { boxes } from "./tracking/boxes.js";
import { freeToBoundCovariance } from "./tracking/free-to-bound-covariance.js";
import { kalmanStep } from "./tracking/kalman-step.js";
import { kalmanUpdate } from "./tracking/kalman-update.js";
import { radar } from "./tracking/radar.js";
import { trackFit } from "./tracking/track-fit.js";
import { transport } from "./tracking/transport.js";

/** Every operation, in the order that tables and reports show them. */
export const OPERATIONS: Operation[] = [
  gemm,
  inversion,
  inversionSpd,
  similarity,
  boundToFree,
  freeToBound,
  boundToFreeCovariance,
  freeToBoundCovariance,
  transport,
  kalmanUpdate,
  kalmanStep,
  trackFit,
  radar,
  boxes,
  transformBox,
  rayBox,
  rayTriangle,
  boundsCheck,
  inversionTransform,
  splat,
  matvec,
  add,
  transpose,
  elementwiseProduct,
  diagonalScaling,
  scaledSum,
  transformPoints,
  ...DECOMPOSITIONS,
];
