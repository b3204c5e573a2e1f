/**
 * Gives the function that finds the whole program's one thing of this name, whichever copy of matmark or shipped module
 * made it. The key's number must change with anything that is kept under it, and with the layout of memory.
 */
export function forProgram<T>(name: string, make: () => T): () => T {
  let thing: T | undefined;
  return () => {
    if (thing !== undefined) return thing;
    const key = Symbol.for(`matmark.${name}.1`);
    const value: T = Reflect.get(globalThis, key) ?? make();
    Reflect.defineProperty(globalThis, key, { value, configurable: true });
    thing = value;
    return value;
  };
}
