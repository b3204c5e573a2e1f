/** A formula as C: one header that holds all, or a source file with a header that declares its four functions. */
import { lanesIn } from "../../compiler/c/dialects.js";
import { usefulLanes } from "../../compiler/c/routines.js";
import { block, branches, typeOf, Unit } from "../../compiler/c/unit.js";
import type { OnArrays } from "../../compiler/fusion/on-arrays.js";
import { eliminates, operationsIn } from "../../compiler/fusion/work.js";
import type { Precision, Routine } from "../../compiler/routines.js";
import { C_LANES, C_NUMBERS } from "../../compiler/targets.js";
import type { Graph } from "../../language/graph.js";
import { BANNER } from "../ship/banner.js";
import { type CArray, cArraysOf, entriesIn, listed, pointerTo, stridedParameters } from "./arrays.js";
import { BlockLoops, itemByItem } from "./batches.js";
import { oneFunction, scheduledFor } from "./fast.js";
import { identifierOf } from "./names.js";
import { plainFunction } from "./plain.js";

/** A block's values lie on the stack, of which a thread may have little. A formula that needs more than so many has blocks of one item. */
const MOST_IN_BLOCK = 2000;

function signaturesOf(arrays: CArray[], type: string, prefix: string): string[] {
  const many = ["size_t count", ...stridedParameters(arrays, type), "unsigned char *refused"].join(", ");
  return [
    `int ${prefix}(${listed(arrays, (each) => (each.isNumber ? `${type} ${each.name}` : pointerTo(each, type)))})`,
    `size_t ${prefix}_batch(${many})`,
    `size_t ${prefix}_blocks(${many})`,
    `size_t ${prefix}_lanes(void)`,
  ];
}

/** The ending keeps a name such as `double` or `I` from meaning anything else. */
function declarationsOf(graph: Graph, precision: Precision, prefix: string, storage: string): string {
  const taken = new Set<string>();
  const all = [...graph.outputs, ...graph.inputs];
  const arrays = cArraysOf(graph).map((each, at) => {
    const plain = `${identifierOf(all[at].name).replace(/^_+/, "x")}_${each.isOutput ? "out" : "in"}`;
    const name = taken.has(plain) ? `${plain}${at}` : plain;
    taken.add(name);
    return { ...each, name };
  });
  const sizes = arrays.map(({ name }, at) => ` *   ${name}: ${all[at].rows} x ${all[at].cols}`);
  const comments = [
    `One item. Gives 1, or 0 if it is refused, and then leaves the outputs as they were. An output may be the same array as an input.\n * Matrices are whole and row-major:\n${sizes.join("\n")}\n`,
    "Items on ordinary arrays. Gives how many were refused; `refused` may be NULL, and else gets 1 or 0 for each item.\n * Strides count entries, and a stride of 0 shares an input among all items.",
    `The same on blocks of L = ${prefix}_lanes() items: entry e of item i is at (i / L) * stride + e * L + i % L.\n * A shared input is one plain matrix. The last block must be whole in memory.`,
    "It depends on the compiler's flags.",
  ];
  return signaturesOf(arrays, typeOf(precision), prefix)
    .map((signature, at) => `/* ${comments[at]} */\n${storage}${signature};`)
    .join("\n\n");
}

const fitsStack = ({ layout }: OnArrays, arrays: CArray[]): boolean => layout.size + entriesIn(arrays) <= MOST_IN_BLOCK;

/** In cycles for one item, with AVX-512: an operation in a vector, an operation in a block, and moving an entry into or out of a block. */
const CYCLES = { inRows: 1 / 4, inBlock: 1 / 16, moving: 1 / 2 };

/** Whether `_batch` should take its items one by one, because a block would take longer to make than it saves. */
function isQuickerAlone(one: OnArrays, lanes: OnArrays, arrays: CArray[]): boolean {
  const { routines } = one.plan;
  if (routines.some(eliminates)) return false;
  const total = (cycles: (routine: Routine) => number): number => routines.reduce((sum, each) => sum + cycles(each), 0);
  // A block writes out its sines and logarithms, so its count shows what they cost.
  const onNumbers = Math.max(one.operations, lanes.operations) - total(operationsIn);
  const alone = onNumbers + CYCLES.inRows * total((routine) => operationsIn(routine) / usefulLanes(routine));
  return alone < CYCLES.inBlock * lanes.operations + CYCLES.moving * entriesIn(arrays);
}

function definitionsOf(graph: Graph, precision: Precision, prefix: string, storage: string): string {
  const [unit, arrays, type] = [new Unit(prefix), cArraysOf(graph), typeOf(precision)];
  const plain = plainFunction(unit, graph, precision);
  const [single, lanes] = [C_NUMBERS, C_LANES].map((target) => scheduledFor(graph, precision, target));
  const withVectors = (lines: string[] | undefined, otherwise: string[]): string[] =>
    lines
      ? [
          branches([
            [unit.bytes, lines.join("\n")],
            ["", otherwise.join("\n")],
          ]),
        ]
      : otherwise;
  const item = unit.inline(
    "item",
    0,
    "int",
    arrays.map((each) => pointerTo(each, type)),
    () => [
      ...(single
        ? [
            branches([
              [
                unit.bytes,
                `if (__builtin_expect(${oneFunction(unit, single, arrays)}(${listed(arrays)}), 1)) return 1;`,
              ],
            ]),
          ]
        : []),
      `return ${plain}(${listed(arrays)});`,
    ],
  );
  const loops = lanes && fitsStack(lanes, arrays) ? new BlockLoops(unit, graph, lanes, plain) : undefined;
  const isAlone = single && lanes && isQuickerAlone(single, lanes, arrays);
  const bodies = [
    [`return ${item}(${listed(arrays, ({ name, isNumber }) => (isNumber ? `&${name}` : name))});`],
    withVectors(isAlone ? undefined : loops?.batch(), itemByItem(arrays, item)),
    withVectors(loops?.blocks(), itemByItem(arrays, item)),
    withVectors(loops && [`return ${lanesIn(unit, precision)};`], ["return 1;"]),
  ];
  const functions = signaturesOf(arrays, type, prefix).map((signature, at) =>
    block(`${storage}${signature}`, bodies[at]),
  );
  // Not every value of a generated function is used, and GCC cannot always see that a scratch array is written before it is read.
  const quiet = (kinds: string[]): string =>
    kinds.map((kind) => `#pragma GCC diagnostic ignored "-W${kind}"`).join("\n");
  return [
    branches([
      [
        "defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)",
        `#error "${prefix} needs IEEE arithmetic to notice a matrix that it must refuse; compile it without -ffast-math"`,
      ],
    ]),
    branches([
      [
        "defined(__GNUC__)",
        `#pragma GCC diagnostic push\n${quiet(["unknown-pragmas", "unused-variable", "unused-parameter", "unused-function"])}`,
      ],
    ]),
    branches([
      [
        "defined(__GNUC__) && !defined(__clang__)",
        quiet(["uninitialized", "maybe-uninitialized", "unused-but-set-variable"]),
      ],
    ]),
    "#include <math.h>\n#include <stdint.h>\n#include <string.h>",
    unit,
    ...functions,
    branches([["defined(__GNUC__)", "#pragma GCC diagnostic pop"]]),
  ].join("\n");
}

function header(prefix: string, precision: Precision, parts: string[]): string {
  const guard = `matmark_${prefix}_${precision}_H`;
  return `${BANNER}\n#ifndef ${guard}\n#define ${guard}\n#include <stddef.h>\n\n${parts.join("\n\n")}\n#endif\n`;
}

export const wholeHeader = (graph: Graph, precision: Precision, prefix: string): string =>
  header(
    prefix,
    precision,
    [declarationsOf, definitionsOf].map((write) => write(graph, precision, prefix, "static inline ")),
  );

/** The source declares its functions itself, so it compiles under any file name. */
export function sourceAndHeader(graph: Graph, precision: Precision, prefix: string): [source: string, header: string] {
  const inCpp = (text: string): string => branches([["defined(__cplusplus)", text]]);
  const declarations = [inCpp('extern "C" {'), declarationsOf(graph, precision, prefix, ""), inCpp("}")];
  const source = [BANNER, "#include <stddef.h>", ...declarations, definitionsOf(graph, precision, prefix, "")];
  return [`${source.join("\n")}\n`, header(prefix, precision, declarations)];
}
