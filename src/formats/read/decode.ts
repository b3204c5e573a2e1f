/** Bytes to text, for files as editors, spreadsheets and PowerShell save them. */
import { UsageError } from "../../usage-error.js";

/** Collects what a reader assumed or left out, for the user to see. */
export type Note = (message: string) => void;

function markedEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  // Without a mark, UTF-16 shows in the zero half of its first ASCII characters.
  if (bytes[0] && bytes[1] === 0 && bytes[2] && bytes[3] === 0) return "utf-16le";
  if (bytes[0] === 0 && bytes[1] && bytes[2] === 0 && bytes[3]) return "utf-16be";
  return undefined;
}

function decodeAs(bytes: Uint8Array, encoding: string): string | undefined {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new UsageError(`"${encoding}" is not an encoding; try one such as windows-1252 or shift_jis`);
  }
  try {
    // Unless it streams, Node 20 reads windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

export function decode(bytes: Uint8Array, encoding: string | undefined, note: Note): string {
  const known = markedEncoding(bytes) ?? encoding;
  let text = decodeAs(bytes, known ?? "utf-8");
  if (text === undefined && known === undefined) {
    text = decodeAs(bytes, "windows-1252");
    note("it is not UTF-8, so it was read as windows-1252; if names look wrong, give --encoding");
  }
  if (text === undefined) throw new UsageError(`it is cut off, or is not ${known} text`);
  if (text.includes("\0")) throw new UsageError("it is not text in UTF-8, UTF-16 or a code page");
  return text.replace(/^\uFEFF+/, "").replace(/\cZ$/, "");
}
