// The built-in workload, against straight-line code and not its usual loops.
import { splat } from "../../dist/benchmarks/geometry/splat.js";
import { withStraightLine } from "./straight-line.js";

export default withStraightLine({ ...splat.formula(), name: "splat" });
