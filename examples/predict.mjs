// F·P·Fᵀ + Q
import { formula, general, positiveDefinite } from "matmark/formula";

export default formula({
  name: "predict",
  inputs: { F: general(6, 6), P: positiveDefinite(6), Q: positiveDefinite(6) },
  compute: ({ F, P, Q }) => ({ P: F.similarity(P).add(Q) }),
});
