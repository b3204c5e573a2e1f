/** mathcat has gl-matrix's functions, for plain arrays only. */
import type * as mathcat from "mathcat";
import type { Backend } from "../backend.js";
import { type GraphicsMatrix, graphicsMembers } from "../graphics.js";

export function adapt(library: typeof mathcat): Backend<GraphicsMatrix> {
  return { name: "mathcat", precisions: ["f64"], ...graphicsMembers(library) };
}
