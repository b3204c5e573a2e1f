/** Users' names and messages, made safe to show. */

/** On one line, with control and direction-changing characters spelled out, so a terminal cannot act on them. */
export function plainText(text: string): string {
  return text
    .replace(/\s*[\r\n\t]\s*/g, " ")
    .replace(
      /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
      (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
}

/** Plain words pass as they are. Anything else becomes a code span, where no markup, link or mention works. */
export function markdownText(text: string): string {
  const line = plainText(text);
  if (/^[\p{L}\p{N} ,.:;()×÷%+−–=/'"?-]*$/u.test(line) && !/:\/\/|www\.|:\w+:/i.test(line)) return line;
  // A table ends its cell at "|" even inside a code span; markup in a name must not survive a careless renderer either.
  if (/[<|\\`]/.test(line))
    return line.replace(/[!-/:-@[-`{-~]/g, (mark) => `&#${mark.charCodeAt(0)};`).replaceAll("&#64;", "&#64;\u2060");
  return `\`${line}\``;
}

/** One word of a command that a user may paste into a POSIX shell. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
