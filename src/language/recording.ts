/** One run of one formula's `compute`, to which its matrices belong. */
import { type Size, Tally } from "./sizes.js";

export interface Recording {
  name: string;
  tally: Tally;
  isOpen: boolean;
}

export function foreignError(where: string, { name }: Recording): TypeError {
  return new TypeError(
    `${where}: this matrix belongs to another formula, ${JSON.stringify(name)}; to use its steps, call its compute with your own matrices`,
  );
}

/** None for what is made of constants alone, which any formula may use. */
export function recordingOf(where: string, operands: { recording?: Recording }[]): Recording | undefined {
  const recordings = operands.flatMap(({ recording }) => recording ?? []);
  const foreign = recordings.find(({ isOpen }) => !isOpen) ?? recordings.find((each) => each !== recordings[0]);
  if (foreign) throw foreignError(where, foreign);
  return recordings[0];
}

/** Counts what is made of constants alone while a `compute` runs, so that an endless loop over those is refused too. */
let constants: Tally | undefined;

export function countingConstants<T>(compute: () => T): T {
  const outer = constants;
  constants = new Tally();
  try {
    return compute();
  } finally {
    constants = outer;
  }
}

export function count(size: Size, recording?: Recording): void {
  (recording?.tally ?? constants)?.add(size);
}
