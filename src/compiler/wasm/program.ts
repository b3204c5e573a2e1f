/** Writes a program's procedures as WebAssembly functions. */
import type { BatchProgram, Command, Integer, Procedure } from "../program.js";
import { bytesOf, lanesOf, type Precision } from "../routines.js";
import { WasmFunction } from "./function.js";
import { EVERY_LANE } from "./masked-routine.js";
import { get, int, local, param, set, type Wat, when } from "./text.js";

const INSTRUCTIONS = { add: "i32.add", subtract: "i32.sub", multiply: "i32.mul", divide: "i32.div_u", or: "i32.or" };

function functionOf(procedure: Procedure, maskOffset: number, precision: Precision): Wat {
  const { name, parameters, variables, target, result } = procedure;
  const mask = [`offset=${maskOffset}`, get("kept")];
  const constants = new Map<string, Wat>();
  const narrow = (sure: Wat): Wat[] => [["v128.store", ...mask, ["v128.and", sure, ["v128.load", ...mask]]]];
  const writer = new WasmFunction(target, precision, narrow, constants);

  function integer(node: Integer): Wat {
    if (typeof node !== "object") return typeof node === "number" ? int(node) : get(node);
    switch (node.kind) {
      case "isZero":
        return ["i32.eqz", integer(node.x)];
      case "choice":
        return ["select", ...[node.ifSet, node.ifZero, node.test].map(integer)];
      case "stored":
        return ["i32.load", `offset=${node.offset}`, integer(node.base)];
      case "isSure":
        return ["i32.load", `offset=${maskOffset + node.lane * bytesOf(precision)}`, get("kept")];
      case "unsureLanes":
        return [`i${8 * bytesOf(precision)}x${lanesOf(precision)}.bitmask`, ["v128.not", ["v128.load", ...mask]]];
      default: {
        const both = [node.x, node.y].map(integer);
        return node.kind === "lesser" ? ["select", ...both, ["i32.lt_u", ...both]] : [INSTRUCTIONS[node.kind], ...both];
      }
    }
  }

  function command(node: Command): Wat[] {
    switch (node.kind) {
      case "set":
        return [set(node.name, integer(node.value))];
      case "storeByte":
        return [["i32.store8", `offset=${node.offset}`, integer(node.base), integer(node.value)]];
      case "when":
        return [when(integer(node.test), ...node.body.flatMap(command))];
      case "repeat": {
        const next: Wat = ["local.tee", `$${node.name}`, ["i32.add", get(node.name), int(node.step)]];
        const goesOn: Wat = [node.isExact ? "i32.ne" : "i32.lt_u", next, integer(node.end)];
        return [["loop", ...node.body.flatMap(command), ["br_if", 0, goesOn]]];
      }
      case "invoke":
        return [["call", `$${node.name}`, ...node.operands.map(integer)]];
      case "trustLanes":
        return [["v128.store", ...mask, EVERY_LANE]];
      case "compute":
        return writer.statements(node.tree);
    }
  }

  const body = procedure.body.flatMap(command);
  const [heading, ending]: Wat[][] = result === undefined ? [[], []] : [[["result", "i32"]], [integer(result)]];
  return [
    "func",
    result === undefined ? `$${name}` : ["export", `"${name}"`],
    ...parameters.map((each) => param(each, "i32")),
    ...heading,
    ...variables.map((each) => local(each, "i32")),
    ...writer.locals,
    ...constants.values(),
    ...body,
    ...ending,
  ];
}

export const functionsOf = ({ procedures, maskOffset }: BatchProgram, precision: Precision): Wat[] =>
  procedures.map((procedure) => functionOf(procedure, maskOffset, precision));
