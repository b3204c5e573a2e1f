import { build } from "esbuild";
import { expect, it } from "vitest";

it("has no import cycles", async () => {
  const { metafile } = await build({
    entryPoints: ["src/**/*.ts"],
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    splitting: true,
    outdir: "unused",
    write: false,
    metafile: true,
  });
  const remaining = new Map(
    Object.entries(metafile.inputs).map(([file, { imports }]) => [file, imports.map(({ path }) => path)]),
  );
  expect(remaining.size).toBeGreaterThan(50);
  // Files that import nothing still in the map cannot be on a cycle; what is left over is.
  for (let before = 0; before !== remaining.size; ) {
    before = remaining.size;
    for (const [file, imports] of remaining) if (!imports.some((path) => remaining.has(path))) remaining.delete(file);
  }
  expect([...remaining.keys()]).toEqual([]);
});
