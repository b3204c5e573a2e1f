// The built-in workload, against straight-line code and not its usual loops.
import { boxes } from "../../dist/benchmarks/tracking/boxes.js";
import { withStraightLine } from "./straight-line.js";

export default withStraightLine({ ...boxes.formula(), name: "boxes" });
