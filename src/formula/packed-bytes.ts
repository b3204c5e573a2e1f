/**
 * A module's bytes as ASCII text, in under half the room of base64. Shipped modules carry `unpacked`.
 *
 * Each character is a digit of base 92. A low one is a byte, shifted so that WebAssembly's commonest fit. The next three are the high part
 * of any other byte. The rest start the distance back to bytes that are repeated, and a third digit gives their number.
 */
const FIRST = 35;
const BASE = 92;
const SHIFT = 3;
const SINGLES = 80;
const REPEATS = 83;
const SHORTEST = 3;

export function packed(bytes: Uint8Array): string {
  const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  const digits: number[] = [];
  for (let at = 0; at < text.length; ) {
    const start = Math.max(0, at - (BASE - REPEATS) * BASE);
    const backTo = (length: number): number => {
      const found = text.slice(start, at + length - 1).lastIndexOf(text.slice(at, at + length));
      return found < 0 || at + length > text.length || length >= SHORTEST + BASE ? -1 : at - start - found - 1;
    };
    let length = SHORTEST;
    while (backTo(length + 1) >= 0) length++;
    const [back, byte] = [backTo(length), (bytes[at] + SHIFT) & 255];
    if (back >= 0) digits.push(REPEATS + Math.floor(back / BASE), back % BASE, length - SHORTEST);
    else digits.push(...(byte < SINGLES ? [byte] : [SINGLES - 1 + Math.floor(byte / SINGLES), byte % SINGLES]));
    at += back >= 0 ? length : 1;
  }
  return digits.map((digit) => String.fromCharCode(FIRST + digit)).join("");
}

export function unpacked(text: string): Uint8Array<ArrayBuffer> {
  const bytes: number[] = [];
  let at = 0;
  const next = (): number => text.charCodeAt(at++) - FIRST;
  while (at < text.length) {
    const digit = next();
    if (digit < REPEATS) bytes.push((digit < SINGLES ? digit : (digit - SINGLES + 1) * SINGLES + next()) - SHIFT);
    else {
      const back = (digit - REPEATS) * BASE + next() + 1;
      for (let left = next() + SHORTEST; left > 0; left--) bytes.push(bytes[bytes.length - back]);
    }
  }
  return Uint8Array.from(bytes);
}
