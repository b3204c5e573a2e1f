/** The backend that runs each formula's own plain JavaScript. */
import { type Backend, defineBackend } from "../backends/backend.js";
import type { Entries } from "../kernel/entries.js";
import type { Formula } from "../language/formula.js";
import type { Graph } from "../language/graph.js";
import { sizeText } from "../language/sizes.js";
import { OPERATIONS } from "./registry.js";

type Made = Omit<Formula, "name">;

/** A built-in operation's name, or the module of a user's formula. */
export type BaselineSource = string | { default: Formula & { default?: Formula } };

function formulasOf(source: BaselineSource): [name: string, Made][] {
  if (typeof source !== "string") {
    const made = source.default.default ?? source.default;
    return [[made.name, made]];
  }
  return OPERATIONS.filter(({ name }) => name === source).flatMap(({ shapes, formula }) =>
    shapes.map((shape): [string, Made] => {
      const [rows, cols] = shape.split("x").map(Number);
      return [source, formula(rows, cols)];
    }),
  );
}

let serial = 0;

export function adapt(sources: BaselineSource[]): Backend<Entries> {
  const formulas = sources.flatMap(formulasOf);
  const find = ({ name, inputs }: Graph): Made | undefined =>
    formulas.find(
      ([own, made]) =>
        own === name && String(Object.values(made.inputs).map(sizeText)) === String(inputs.map(sizeText)),
    )?.[1];
  return defineBackend<Entries>({
    name: "baseline",
    precisions: ["f64", "f32"],
    matrix: (values, _rows, _cols, precision) => new (precision === "f64" ? Float64Array : Float32Array)(values),
    values: (matrix) => matrix,
    fuse(graph) {
      const made = find(graph);
      // It need not return `out`. Each case has a text of its own, so that engines inline the call.
      const body = `return function baseline(out, inputs) { return made.baseline(out, inputs) === null ? null : out; }; // ${serial++}`;
      return made?.baseline && new Function("made", body)(made);
    },
  });
}

export default adapt(OPERATIONS.map(({ name }) => name));
