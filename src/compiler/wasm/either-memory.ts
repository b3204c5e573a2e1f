/** A module must say whether the memory that it imports is shared, and a formula's learns that only when it runs. */
import { assemble } from "./assemble.js";
import { memoryImport, type Wat } from "./text.js";

/** The module is `before`, one of the two import sections, and `after`. */
export type Sections<Bytes> = [before: Bytes, ordinary: Bytes, shared: Bytes, after: Bytes];

const HEADER_BYTES = 8;
const IMPORTS = 2;

/** Each section has its kind, then its length in groups of seven bits, and then its content. */
function importSection(bytes: Uint8Array): [start: number, end: number] {
  for (let start = HEADER_BYTES; ; ) {
    let [at, length, shift] = [start, 0, 0];
    do {
      length += (bytes[++at] & 127) << shift;
      shift += 7;
    } while (bytes[at] > 127);
    if (bytes[start] === IMPORTS) return [start, at + 1 + length];
    start = at + 1 + length;
  }
}

/** For a module that imports nothing but its memory. */
export function sectionsOf(module: Wat): Sections<Uint8Array<ArrayBuffer>> {
  const [bytes, shared] = [assemble(module), assemble(["module", memoryImport(true)])];
  const [start, end] = importSection(bytes);
  return [bytes.slice(0, start), bytes.slice(start, end), shared.slice(...importSection(shared)), bytes.slice(end)];
}
