/** A pool of inputs with their right answers, and the packed form in which it is kept and sent. */
import type { Answer, Numbers } from "../reference/answer.js";

export interface Sample {
  inputs: Numbers[];
  answers: Answer[];
}

export interface PackedPool {
  size: number;
  /** How many entries each input has. */
  inputs: number[];
  outputs: { length: number; scaled: boolean }[];
  /** Part after part, as `partsOf` orders them, and within each part sample after sample. */
  numbers: Float64Array;
}

function partsOf({ inputs, answers }: Sample): Numbers[] {
  return [
    ...inputs,
    ...answers.flatMap(({ values, remainders, scales = [], size, tolerance }) => [
      values,
      remainders,
      scales,
      [size, tolerance],
    ]),
  ];
}

/** Asks for the samples in order, and holds none of them for long. All must have the same sizes. */
export function pack(size: number, sampleAt: (index: number) => Sample): PackedPool {
  const first = sampleAt(0);
  const numbers = new Float64Array(size * partsOf(first).reduce((total, { length }) => total + length, 0));
  for (let index = 0; index < size; index++) {
    let start = 0;
    for (const part of partsOf(index === 0 ? first : sampleAt(index))) {
      numbers.set(part, start + index * part.length);
      start += size * part.length;
    }
  }
  return {
    size,
    inputs: first.inputs.map(({ length }) => length),
    outputs: first.answers.map(({ values, scales }) => ({ length: values.length, scaled: scales !== undefined })),
    numbers,
  };
}

/** One output of every sample in turn. `limits` holds each one's size and then its tolerance. */
export type Answers = Record<"values" | "remainders" | "limits", Float64Array> & { scales?: Float64Array };

export interface Pool {
  size: number;
  /** Each holds one input of every sample in turn. */
  inputs: Float64Array[];
  outputs: Answers[];
}

export function unpack({ size, inputs, outputs, numbers }: PackedPool): Pool {
  let end = 0;
  const next = (length: number): Float64Array => {
    end += size * length;
    return numbers.subarray(end - size * length, end);
  };
  return {
    size,
    inputs: inputs.map(next),
    outputs: outputs.map(({ length, scaled }) => ({
      values: next(length),
      remainders: next(length),
      scales: scaled ? next(length) : undefined,
      limits: next(2),
    })),
  };
}

export function sampleOf({ size, inputs, outputs }: Pool, index: number): Sample {
  const own = (all: Float64Array): Numbers =>
    all.subarray((index * all.length) / size, ((index + 1) * all.length) / size);
  return {
    inputs: inputs.map(own),
    answers: outputs.map(({ values, remainders, scales, limits }) => ({
      values: own(values),
      remainders: own(remainders),
      scales: scales && own(scales),
      size: limits[2 * index],
      tolerance: limits[2 * index + 1],
    })),
  };
}
