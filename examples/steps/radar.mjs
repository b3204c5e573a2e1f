// The built-in workload, against straight-line code and not its usual loops.
import { radar } from "../../dist/benchmarks/tracking/radar.js";
import { withStraightLine } from "./straight-line.js";

export default withStraightLine({ ...radar.formula(), name: "radar" });
