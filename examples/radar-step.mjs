// An extended Kalman filter that follows a turning target by radar.
import { diagonal, formula, general, jacobian, math, positiveDefinite, scalar, vector } from "matmark/formula";

// The state is a position, a speed, a heading and a rate of turn.
function move(state, dt) {
  const [px, py, v, h, w] = state.entries();
  const scope = { px, py, v, h, w, dt };
  // Near w = 0 the arc is a line, bent just enough for the Jacobian to know what a turn would do.
  return vector(
    math("px + (abs(w) < 1e-4 ? v * dt * (cos(h) - w * dt / 2 * sin(h)) : v / w * (sin(h + w * dt) - sin(h)))", scope),
    math("py + (abs(w) < 1e-4 ? v * dt * (sin(h) + w * dt / 2 * cos(h)) : v / w * (cos(h) - cos(h + w * dt)))", scope),
    v,
    math("h + w * dt", scope),
    w,
  );
}

// The radar sees a range, a bearing and the range's rate.
function see(state) {
  const [px, py, v, h] = state.entries();
  const r = state.block(0, 0, 2, 1).norm();
  return vector(r, py.atan2(px), math("v * (px * cos(h) + py * sin(h)) / r", { px, py, v, h, r }));
}

export default formula({
  name: "turning-target",
  inputs: { x: general(5, 1), P: positiveDefinite(5), z: general(3, 1), dt: scalar(), Q: diagonal(5), R: diagonal(3) },
  compute({ x, P, z, dt, Q, R }) {
    const F = jacobian((state) => move(state, dt), x);
    const [x1, P1] = [move(x, dt), F.similarity(P).add(Q)];
    const H = jacobian(see, x1);
    const [PHt, W] = [P1.multiply(H.transpose()), H.similarity(P1).add(R).invertSpd()];
    const [r, b, s] = z.subtract(see(x1)).entries();
    const y = vector(r, math("b - 2 * PI * floor(b / (2 * PI) + 0.5)", { b }), s);
    const Wy = W.multiply(y);
    // The surprise is the squared innovation, in units of its covariance. Its mean should be 3.
    return { x: x1.add(PHt.multiply(Wy)), P: P1.subtract(PHt.similarity(W)), surprise: y.dot(Wy) };
  },
});
