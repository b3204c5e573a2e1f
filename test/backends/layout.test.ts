import { expect, it } from "vitest";
import { backendIn } from "../../src/backends/check.js";

class ByColumn {
  name = "by column";
  precisions = ["f64"];
  valueLayout = "column-major";
  batch = 2;
  #scale = 10;
  matrix(values) {
    return Array.from(values);
  }
  values(matrix) {
    return matrix;
  }
  invert() {
    return () => this.matrix([this.#scale, 2, 3, 4], 2, 2);
  }
  invertSpd = this.invert;
}

const ROWS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
const COLUMNS = [1, 4, 2, 5, 3, 6, 7, 10, 8, 11, 9, 12];

it("gives a column-major backend each matrix of a batch column by column, and reads it back by rows", async () => {
  const backend = await backendIn({ default: new ByColumn() });
  expect(backend.matrix(ROWS, 2, 3, "f64")).toEqual(COLUMNS);
  expect(backend.values(COLUMNS, 2, 3)).toEqual(ROWS);
});

it("leaves its own members as they see each other", async () => {
  const backend = await backendIn({ default: new ByColumn() });
  expect(backend.invert(2, "f64")()).toEqual([10, 2, 3, 4]);
  expect(backend.invertSpd).toBe(backend.invert);
});

it("does not flip twice for a backend that wraps a loaded one", async () => {
  const wrapper = { ...(await backendIn({ default: new ByColumn() })), name: "wrapper" };
  expect((await backendIn({ default: wrapper })).matrix(ROWS, 2, 3, "f64")).toEqual(COLUMNS);
});

it.each([
  [{ valueLayout: "columns" }, /"valueLayout" must be "row-major" or "column-major"/],
  [{ ownMemory: "yes" }, /"ownMemory" must be true or false/],
])("refuses %j", (member, cause) =>
  expect(backendIn({ default: Object.assign(new ByColumn(), member) })).rejects.toThrow(cause),
);
