/** Bundled into the assembler in place of the globals, which jsdom and worklets lack. A module's names are all ASCII. */
export class TextEncoder {
  encode = (text: string): Uint8Array => Uint8Array.from(text, (char) => char.charCodeAt(0));
}

export class TextDecoder {
  decode = (bytes: Uint8Array): string => String.fromCharCode(...bytes);
}
