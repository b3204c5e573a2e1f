// One calling convention over the kernel's three, so that each test runs on all of them.
import { loadBatch, loadResident, plain } from "../../dist/kernel/index.js";

const [resident, batch] = [await loadResident(), await loadBatch()];

const REDUCTIONS = ["trace", "determinant", "condition"];

function single(api, read, free) {
  return (operation, dims, precision, outShape, inputs, { factor, alias } = {}) => {
    const operands = inputs.map(({ rows, cols, values }) => api.matrix(rows, cols, precision, values));
    const routine = api[operation](...dims, precision);
    const before = Array(outShape[0] * outShape[1]).fill(7);
    const out = alias === undefined ? api.matrix(...outShape, precision, before) : operands[alias];
    const result = REDUCTIONS.includes(operation) ? routine(...operands) : routine(out, ...operands, factor);
    const values = typeof result === "number" ? [result] : result && [...read(result)];
    const after = { out: [...read(out)], inputs: operands.map((operand) => [...read(operand)]) };
    free(out, ...operands);
    return { values, ...after };
  };
}

// The matrix under test sits among others, in the second of two groups.
function batched(operation, dims, precision, outShape, inputs, { factor, alias } = {}) {
  const [length, index] = [7, 5];
  const operands = inputs.map(({ rows, cols, values }) => {
    const other = values.map((_, at) => (at % (cols + 1) === 0 ? 2 : 0));
    const all = Array.from({ length }, (_, at) => (at === index ? values : other));
    return batch.matrix(rows, cols, precision, length, [].concat(...all));
  });
  const out = alias === undefined ? batch.matrix(...outShape, precision, length) : operands[alias];
  batch[operation](...dims, precision)(out, ...operands, factor);
  const pick = (from) => [...batch.read(from, undefined, index).slice(0, from.rows * from.cols)];
  const refused = !REDUCTIONS.includes(operation) && batch.refused(out).includes(index);
  const result = { values: refused ? null : pick(out), out: pick(out), inputs: operands.map(pick) };
  batch.free(out, ...operands);
  return result;
}

export const ways = {
  plain: single(
    plain,
    (matrix) => matrix,
    () => {},
  ),
  resident: single(resident, resident.read, resident.free),
  batch: batched,
};

/** `plain` on ordinary arrays, which hold f64. */
const arrays = single(
  { ...plain, matrix: (_rows, _cols, _precision, values) => [...values] },
  (matrix) => matrix,
  () => {},
);

export const everyWay = Object.entries(ways)
  .flatMap(([way, call]) => ["f64", "f32"].map((precision) => ({ way, call, precision })))
  .concat({ way: "plain arrays", call: arrays, precision: "f64" });

export function relativeError(values, expected) {
  const largest = Math.max(...expected.map(Math.abs));
  return Math.max(...values.map((value, at) => Math.abs(value - expected[at]))) / (largest || 1);
}
