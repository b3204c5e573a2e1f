/** A mistake that the user can mend. The command line prints its message alone and exits with 2. */
export class UsageError extends Error {
  override name = "UsageError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, j) => j);
  for (let i = 0; i < from.length; i++) {
    const above = row;
    row = [i + 1];
    for (let j = 0; j < to.length; j++) {
      row.push(Math.min(row[j] + 1, above[j + 1] + 1, above[j] + Number(from[i] !== to[j])));
    }
  }
  return row[to.length];
}

/** The choice that the name may be a misspelling of. */
export function closestTo(name: string, choices: readonly string[]): string | undefined {
  const distance = (choice: string): number => editDistance(name.toLowerCase(), choice.toLowerCase());
  const [closest] = choices.toSorted((x, y) => distance(x) - distance(y));
  return distance(closest) <= Math.min(2, name.length / 3) ? closest : undefined;
}

export function unknownName(kind: string, name: string, choices: readonly string[], more = ""): UsageError {
  const closest = closestTo(name, choices);
  const guess = closest ? ` did you mean "${closest}"?` : "";
  return new UsageError(`unknown ${kind} "${name}";${guess} choose from ${choices.join(", ")}${more}`);
}
