// 100,000 sparks in one interleaved buffer, moved where they lie and ready to draw.
import { compileBatch, formula, general, math, scalar, select, vector } from "matmark/formula";

const fall = formula({
  name: "fall",
  inputs: { position: general(3, 1), velocity: general(3, 1), dt: scalar() },
  compute({ position, velocity, dt }) {
    const slowed = velocity.multiply(math("exp(-0.05 * speed * dt)", { speed: velocity.norm(), dt }));
    const [vx, vy, vz] = slowed.add(vector(0, -9.81, 0).multiply(dt)).entries();
    const bounces = math("y < 0 && vy < 0", { y: position.at(1), vy });
    const next = vector(vx, select(bounces, vy.multiply(-0.6), vy), vz);
    return { position: position.add(next.multiply(dt)), velocity: next };
  },
});

// A vertex is a position, a colour that the step never touches, and a velocity.
const [COUNT, STRIDE] = [100_000, 10];
const fallAll = compileBatch(fall, "f32");
const vertices = fallAll.array(COUNT * STRIDE);
for (let at = 0; at < COUNT; at++) {
  vertices.set([0, 2, 0, 1, 0.6, 0.1, 1, Math.cos(at), 4 + (4 * at) / COUNT, Math.sin(at)], at * STRIDE);
}
const position = { array: vertices, offset: 0, stride: STRIDE };
const velocity = { array: vertices, offset: 7, stride: STRIDE };

for (let frame = 0; frame < 600; frame++) {
  fallAll({ position, velocity }, { position, velocity, dt: 1 / 60 });
  // WebGL:  gl.bufferSubData(gl.ARRAY_BUFFER, 0, vertices)
  // WebGPU: device.queue.writeBuffer(buffer, 0, vertices)
}

const highest = vertices.filter((_, at) => at % STRIDE === 1).reduce((x, y) => Math.max(x, y));
console.log(`${COUNT} sparks; after 10 s the highest is at ${highest.toFixed(1)} m`);
fallAll.free(vertices);
