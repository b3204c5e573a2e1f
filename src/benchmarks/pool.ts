/** A pool of inputs with their right answers, and the packed form in which it is kept and sent. */

export type Numbers = ArrayLike<number>;

/** One output's right entries, each as the nearest f64 and what that leaves over. */
export interface Answer {
  values: Numbers;
  remainders: Numbers;
  /** What an error is relative to: each entry's own scale if there are any, and otherwise the size of the whole. */
  scales?: Numbers;
  size: number;
  /** The largest error accepted. */
  tolerance: number;
}

/** The worst error, relative to its scale, of the entries from `first` on. NaN if any of them is. */
export function errorOf(values: Numbers, answer: Omit<Answer, "tolerance">, first = 0): number {
  let worst = 0;
  for (let at = 0; at < answer.values.length; at++) {
    const miss = Math.abs(values[first + at] - answer.values[at] - answer.remainders[at]);
    if (miss !== 0) worst = Math.max(worst, miss / (answer.scales?.[at] ?? answer.size));
  }
  return worst;
}

export interface Sample {
  inputs: Numbers[];
  answers: Answer[];
}

export interface PackedPool {
  size: number;
  /** How many entries each input has. */
  inputs: number[];
  outputs: { length: number; scaled: boolean }[];
  /** Each sample's inputs and answers in turn. */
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
  for (let index = 0, at = 0; index < size; index++) {
    for (const part of partsOf(index === 0 ? first : sampleAt(index))) {
      numbers.set(part, at);
      at += part.length;
    }
  }
  return {
    size,
    inputs: first.inputs.map(({ length }) => length),
    outputs: first.answers.map(({ values, scales }) => ({ length: values.length, scaled: scales !== undefined })),
    numbers,
  };
}

/** Samples are made when asked for: thousands of them would keep the garbage collector busy. */
export interface Pool {
  size: number;
  input(index: number, slot: number): Numbers;
  sample(index: number): Sample;
}

export function unpack({ size, inputs, outputs, numbers }: PackedPool): Pool {
  const lengths = [...inputs, ...outputs.flatMap(({ length, scaled }) => [length, length, scaled ? length : 0, 2])];
  const starts = lengths.reduce((before, length, at) => before.concat(before[at] + length), [0]);
  const stride = starts[lengths.length];
  const part = (index: number, at: number): Numbers =>
    new Float64Array(numbers.buffer, numbers.byteOffset + 8 * (index * stride + starts[at]), lengths[at]);
  return {
    size,
    input: part,
    sample: (index) => ({
      inputs: inputs.map((_, slot) => part(index, slot)),
      answers: outputs.map(({ scaled }, output) => {
        const at = inputs.length + 4 * output;
        return {
          values: part(index, at),
          remainders: part(index, at + 1),
          scales: scaled ? part(index, at + 2) : undefined,
          size: numbers[index * stride + starts[at + 3]],
          tolerance: numbers[index * stride + starts[at + 3] + 1],
        };
      }),
    }),
  };
}
