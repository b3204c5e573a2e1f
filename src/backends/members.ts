/** The names that an adapter's members may have, and the ones that look like mistakes for them. */
import { PRIMITIVES } from "../language/primitives.js";
import { isEntrywise, isFunction } from "../language/scalars.js";
import { closestTo } from "../usage-error.js";
import { memberNames } from "./layout.js";

const isScalarWork = (name: string): boolean => isFunction(name) && !isEntrywise(name);

export const FACTORY_NAMES = [
  ...Object.keys(PRIMITIVES).filter((name) => !isScalarWork(name) && name !== "assumeSymmetric"),
  ...["dot", "multiplyABt", "multiplyAtB", "scaleByDiagonal", "addScaled", "transformPoints", "fuse"],
];

const MEMBERS = [
  ...FACTORY_NAMES,
  ...["name", "version", "precisions", "batch", "ownMemory", "sharesInputs", "valueLayout", "needsExactSymmetry"],
  ...["matrix", "values", "entryPath", "free"],
].sort((x, y) => x.length - y.length);

/** A sentence for each member that is nearly, or the start of, the name of a real one that the adapter lacks. */
export function nearMissesIn(backend: object): string[] {
  const own = memberNames(backend);
  return own.flatMap((name) => {
    if (MEMBERS.includes(name)) return [];
    const isStart = (member: string): boolean => name.length >= 3 && member.startsWith(name);
    const meant = closestTo(name, MEMBERS) ?? MEMBERS.find(isStart);
    return meant && !own.includes(meant) ? `its member "${name}" is not used; did you mean "${meant}"?` : [];
  });
}
