/** Writes the functions from which `plain` puts together a product of any size. */
import { multiplyTile, TILE_PARAMETERS } from "../../src/compiler/emitters/products.js";
import { javaScriptOf, localName } from "../../src/compiler/javascript.js";
import { Machine } from "../../src/compiler/machine.js";
import { range } from "../../src/compiler/ranges.js";
import { JAVASCRIPT } from "../../src/compiler/targets.js";

/** Larger tiles are no faster. */
const LARGEST = 5;

function tileFunction(depth: number, width: number, adds: boolean): string {
  const machine = new Machine(JAVASCRIPT);
  const counters = TILE_PARAMETERS.map(() => machine.counter());
  multiplyTile(machine, depth, width, adds, counters);
  return `(out,a,b,${counters.map(localName)})=>{${javaScriptOf(machine.body, { nextAttempt: "" })}}`;
}

export function tilesSource(): string {
  const sizes = range(LARGEST).map((size) => size + 1);
  const table = (adds: boolean): string =>
    `[${sizes.map((depth) => `[${sizes.map((width) => tileFunction(depth, width, adds)).join(",\n")}]`)}]`;
  return [
    'import type { Flat } from "../entries.js";',
    `export type Tile = (out: Flat, a: Flat, b: Flat, ${TILE_PARAMETERS.map((name) => `${name}: number`)}) => void;`,
    `export const LARGEST_TILE = ${LARGEST};`,
    "/** By depth and width, each less one. */",
    `export const STORING: Tile[][] = ${table(false)};`,
    `export const ADDING: Tile[][] = ${table(true)};`,
  ].join("\n");
}
