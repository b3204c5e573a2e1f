/** Finds where a library keeps a result's entries, so that the timed loop can read them as cheaply for one backend as for any other. */
import type { Backend } from "../../backends/backend.js";
import { CaseFault } from "../fault.js";
import type { Loop } from "./loop.js";
import type { AwaitedEntry } from "./loop-source.js";

type Path = (string | number)[];

/** A place must hold the entry after so many calls, so that no other number is taken for it. */
const CALLS = 16;
const DEEPEST = 4;
/** More than a matrix has, and fewer than a library's whole memory. */
const MOST_KEYS = 4096;

function pathsIn(value: unknown, depth = DEEPEST): Path[] {
  if (typeof value === "number") return [[]];
  if (typeof value !== "object" || value === null || depth === 0 || Number(Reflect.get(value, "length")) > MOST_KEYS)
    return [];
  return Object.entries(value).flatMap(([key, part]) =>
    pathsIn(part, depth - 1).map((path) => [/^\d+$/.test(key) ? Number(key) : key, ...path]),
  );
}

const follow = (from: unknown, path: Path): unknown =>
  path.reduce(
    (value, key) => (typeof value === "object" && value !== null ? Reflect.get(value, key) : undefined),
    from,
  );

/** A result is searched for the entry. Failing that, `values` may give a view of it that stays up to date. */
export function awaitedIn(loop: Loop, backend: Backend, entries: number[][]): AwaitedEntry[] {
  const { graph, matrices, approach } = loop;
  return graph.outputs.flatMap(({ name, rows, cols }, output) =>
    entries[output].map((index): AwaitedEntry => {
      loop.runOrRefuse(1, 0, 1);
      const [result, view] = [loop.result(output), loop.output(output)];
      const given = backend.entryPath?.(rows, cols, Math.floor(index / cols), index % cols);
      let [paths, isInView] = [[...(given ? [given] : []), ...pathsIn(result)], true];
      for (let call = 0; call < CALLS; call++) {
        const group = (call * 37) % matrices.groups;
        loop.runOrRefuse(1, group, group + 1);
        // The view is read first, since `values` may fill one array anew each time.
        const [inView, entry] = [view[index], loop.output(output)[index]];
        paths = paths.filter((path) => follow(loop.result(output), path) === entry);
        isInView &&= inView === entry && loop.result(output) === result;
      }
      const { id } = approach.outputs[approach.manner.fused ? 0 : output];
      const within = approach.manner.fused ? [name] : [];
      if (paths.length > 0) return { id, path: [...within, ...paths[0]] };
      if (isInView) return { id, path: [index], viewOf: { within, rows, cols } };
      throw new CaseFault(
        "unsupported",
        "keeps its entries where a dependent call could wait for them only through a copy",
      );
    }),
  );
}
