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

it("lets each folder import only from those above it on the architecture page", () => {
  const order = [...readFileSync("docs/architecture.md", "utf8").matchAll(/`src\/(\w+)\/`/g)].map(([, name]) => name);
  const rankOf = (file) => (file.includes("/") ? order.indexOf(file.split("/")[0]) : undefined);
  expect([...imports.keys()].filter((file) => rankOf(file) < 0)).toEqual([]);
  const upwards = [...imports].flatMap(([file, used]) =>
    used.filter((other) => rankOf(other) > rankOf(file)).map((other) => [file, other]),
  );
  expect(upwards).toEqual([]);
});

it("exports each type's name from one file", () => {
  // That file's types are those of a shipped module, as text.
  const files = [...imports.keys()].filter((file) => file !== "formula/ship/declarations.ts");
  const names = files.flatMap((file) => [
    ...new Set(readFileSync(`src/${file}`, "utf8").match(/(?<=^export (?:type|interface|class) )\w+/gm)),
  ]);
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((name, at) => names.indexOf(name) !== at)).toEqual([]);
});
