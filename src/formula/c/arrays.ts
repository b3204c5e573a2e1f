/** A formula's outputs and inputs, as its C functions take them. */
import { arrayNames } from "../../compiler/fusion/on-arrays.js";
import type { Graph } from "../../language/graph.js";

export interface CArray {
  name: string;
  size: number;
  isOutput: boolean;
  /** Whether one call takes it as a number. */
  isNumber: boolean;
  /** Where it starts when all lie one after another, outputs first. */
  start: number;
}

export function cArraysOf(graph: Graph): CArray[] {
  const names = arrayNames(graph);
  let end = 0;
  return [...graph.outputs, ...graph.inputs].map((each, at) => {
    const size = each.rows * each.cols;
    end += size;
    return {
      name: names[at],
      size,
      isOutput: at < graph.outputs.length,
      isNumber: "kind" in each && each.kind === "scalar",
      start: end - size,
    };
  });
}

export const outputsOf = (arrays: CArray[]): CArray[] => arrays.filter(({ isOutput }) => isOutput);
export const inputsOf = (arrays: CArray[]): CArray[] => arrays.filter(({ isOutput }) => !isOutput);
export const entriesIn = (arrays: CArray[]): number => arrays.reduce((total, { size }) => total + size, 0);

export const pointerTo = ({ name, isOutput }: CArray, type: string, qualifier = ""): string =>
  `${isOutput ? "" : "const "}${type} *${qualifier}${name}`;

export const stridedParameters = (arrays: CArray[], type: string): string[] =>
  arrays.flatMap((each) => [pointerTo(each, type), `size_t ${each.name}_stride`]);

export const listed = (arrays: CArray[], text: (array: CArray) => string = ({ name }) => name): string =>
  arrays.map(text).join(", ");
