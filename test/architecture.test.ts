import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, it } from "vitest";

/** Each file with the files that it imports, for their types too. */
const imports = new Map(
  readdirSync("src", { recursive: true })
    .map((file) => file.replaceAll("\\", "/"))
    .filter((file) => file.endsWith(".ts"))
    .map((file) => {
      const found = readFileSync(`src/${file}`, "utf8").matchAll(/^(?:import|export|\}).* from "(\.[^"]+)\.js";$/gm);
      return [file, [...found].map(([, path]) => `${posix.join(posix.dirname(file), path)}.ts`)];
    }),
);

/** Whatever imports nothing that is still in the map cannot be on a cycle; what is left over is. */
function onCycles(graph) {
  const remaining = new Map(graph);
  for (let before = 0; before !== remaining.size; ) {
    before = remaining.size;
    for (const [name, used] of remaining) if (!used.some((other) => remaining.has(other))) remaining.delete(name);
  }
  return [...remaining.keys()];
}

it("has no import cycles between files", () => {
  expect([...imports.values()].flat().length).toBeGreaterThan(500);
  expect(onCycles(imports)).toEqual([]);
});

it.each(["", "measure/", "formats/", "report/"])("has none between the folders of src/%s", (parent) => {
  const partOf = (file) => (file.startsWith(parent) ? file.slice(parent.length).split("/")[0] : undefined);
  const parts = new Map();
  for (const [file, used] of imports) {
    const part = partOf(file);
    if (part) parts.set(part, [...(parts.get(part) ?? []), ...used.map(partOf).filter((other) => other !== part)]);
  }
  expect(parts.size).toBeGreaterThan(2);
  expect(onCycles(parts)).toEqual([]);
});
