import { mat2, mat3, mat4, vec2, vec3, vec4 } from "gl-matrix";
import { defineBackend } from "./backend.js";
import { graphicsMembers } from "./graphics.js";

export default defineBackend({
  name: "gl-matrix",
  precisions: ["f64", "f32"],
  ...graphicsMembers({ mat2, mat3, mat4, vec2, vec3, vec4 }),
});
