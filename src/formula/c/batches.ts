/** The loops of `_batch` and `_blocks`, which take their items through the formula a block at a time. */
import { onLanes, onRows } from "../../compiler/c/dialects.js";
import { linesInC } from "../../compiler/c/function.js";
import { arrayOf } from "../../compiler/c/routines.js";
import { block, type Unit, VECTOR_BYTES } from "../../compiler/c/unit.js";
import { gather, laneStarts, spread } from "../../compiler/fusion/lane-moves.js";
import type { OnArrays } from "../../compiler/fusion/on-arrays.js";
import { Machine } from "../../compiler/machine.js";
import { range } from "../../compiler/ranges.js";
import { cRowTarget } from "../../compiler/targets.js";
import type { Graph } from "../../language/graph.js";
import { entriesRead } from "../../language/inputs.js";
import {
  type CArray,
  cArraysOf,
  entriesIn,
  inputsOf,
  listed,
  outputsOf,
  pointerTo,
  stridedParameters,
} from "./arrays.js";
import { blockFunction, overlapTest } from "./fast.js";
import { apart } from "./plain.js";

const NARROWEST = VECTOR_BYTES[2];

/** The lines of a `_batch` that takes each item by itself. `one` takes a pointer to each output and input. */
export const itemByItem = (arrays: CArray[], one: string): string[] => [
  "size_t total = 0;",
  block("for (size_t item = 0; item < count; item++)", [
    `const int is_refused = !${one}(${listed(arrays, ({ name }) => `${name} + item * ${name}_stride`)});`,
    "if (refused) refused[item] = (unsigned char)is_refused;",
    "total += (size_t)is_refused;",
  ]),
  "return total;",
];

export class BlockLoops {
  private readonly arrays: CArray[];
  private readonly dialect: ReturnType<typeof onLanes>;

  /** `plain` is the function that has the last word on an item. */
  constructor(
    private readonly unit: Unit,
    private readonly graph: Graph,
    private readonly scheduled: OnArrays,
    private readonly plain: string,
  ) {
    this.arrays = cArraysOf(graph);
    this.dialect = onLanes(unit, scheduled.plan.precision);
  }

  /** Where an array's block lies in `own`, which has room for one of each. */
  private ownBlock = ({ start }: CArray): string => `own + ${start} * ${this.dialect.lanes}`;

  private copy(): string {
    const { entry } = this.dialect;
    return this.unit.inline(
      "copy",
      NARROWEST,
      "void",
      [`${entry} *to, size_t to_step, const ${entry} *from, size_t from_step, size_t size`],
      () => ["for (size_t at = 0; at < size; at++) to[at * to_step] = from[at * from_step];"],
    );
  }

  /** Gives every lane of an input's block the one matrix that all items share. */
  private share(array: CArray): string {
    const { vectors, lanes } = this.dialect;
    const store = `${vectors("store")}(${this.ownBlock(array)} + at * ${lanes}, ${vectors("splat")}(${array.name}[at]));`;
    return `for (int at = 0; at < ${array.size} && ${array.name}_stride == 0; at++) ${store}`;
  }

  /** The function that turns a block's worth of an input's matrices into a block, or an output's block into its matrices. */
  private mover(array: CArray): string {
    const { unit, dialect } = this;
    const { isOutput, size } = array;
    const read = isOutput ? range(size) : entriesRead(this.graph.inputs[inputsOf(this.arrays).indexOf(array)]);
    const [own, users] = isOutput ? ["const ", ""] : ["", "const "];
    const name = `${isOutput ? "gather" : "spread"}_${read.length === size ? size : array.name}`;
    return unit.define(name, NARROWEST, (id) => {
      const body = unit.byWidth((bytes) => {
        const on = new Machine(cRowTarget(dialect.precision, bytes));
        if (isOutput) gather(on, read);
        else spread(on, size, 0, read);
        const starts = range(on.width).map((lane) => `*${laneStarts(on.width)[lane]} = items + ${lane} * stride`);
        return [
          `${users}${dialect.entry} ${starts.join(", ")};`,
          ...linesInC(on.body, onRows(unit, dialect.precision, bytes), { require: String }),
        ].join("\n");
      });
      return block(
        `static inline void ${id}(${own}${dialect.entry} *__restrict kept, ${users}${dialect.entry} *__restrict items, size_t stride)`,
        [body],
      );
    });
  }

  /**
   * The function that ends a block whose outputs lie in `own`, lane by lane. In the user's arrays, `step` is from one entry to the next:
   * 1, or in blocks the number of lanes.
   */
  private laneByLane(): string {
    const {
      unit,
      arrays,
      dialect: { entry, lanes },
    } = this;
    const itemOf = ({ name }: CArray): string =>
      `${name} + (step > 1 && ${name}_stride ? lane : lane * ${name}_stride)`;
    const parameters = [
      "size_t count, unsigned sure, size_t step",
      `const ${entry} *own`,
      ...stridedParameters(arrays, entry),
      "unsigned char *refused",
    ];
    const outputs = outputsOf(arrays);
    return unit.define("lane_by_lane", NARROWEST, (id) =>
      block(`${apart(unit)} size_t ${id}(${parameters.join(", ")})`, [
        `${entry} item[${entriesIn(arrays)}];`,
        "size_t total = 0;",
        block("for (size_t lane = 0; lane < count; lane++)", [
          "int stands = (sure >> lane) & 1;",
          `if (stands) ${this.copy()}(item, 1, own + lane, ${lanes}, ${entriesIn(outputs)});`,
          block("else", [
            ...inputsOf(arrays).map(
              (each) =>
                `${this.copy()}(item + ${each.start}, 1, ${itemOf(each)}, ${each.name}_stride ? step : 1, ${each.size});`,
            ),
            `stands = ${this.plain}(${listed(arrays, ({ start }) => `item + ${start}`)});`,
          ]),
          ...outputs.map(
            (each) => `if (stands) ${this.copy()}(${itemOf(each)}, step, item + ${each.start}, 1, ${each.size});`,
          ),
          "if (refused) refused[lane] = (unsigned char)!stands;",
          "total += (size_t)!stands;",
        ]),
        "return total;",
      ]),
    );
  }

  /** `turn` is the start of the loop's body, which declares `sure`. If `isDone` holds, `finish` is all that is left to do. */
  private loop(turn: string[], isDone: string, finish: string[], inBlocks: boolean): string[] {
    const { arrays, dialect } = this;
    const { lanes } = dialect;
    const strided = listed(arrays, ({ name }) => `${name}_at, ${name}_stride`);
    return [
      arrayOf(dialect, "own", entriesIn(arrays)),
      "size_t total = 0;",
      "if (count == 0) return 0;",
      ...inputsOf(arrays).map((each) => this.share(each)),
      block(`for (size_t first = 0; first < count; first += ${lanes})`, [
        `const size_t items = count - first < ${lanes} ? count - first : (size_t)${lanes};`,
        ...arrays.map(
          (each) =>
            `${pointerTo(each, dialect.entry)}_at = ${each.name} + first${inBlocks ? ` / ${lanes}` : ""} * ${each.name}_stride;`,
        ),
        ...turn,
        block(`if (__builtin_expect(${isDone} && sure == (1u << ${lanes}) - 1, 1))`, [
          ...finish,
          `if (refused) memset(refused + first, 0, ${lanes});`,
        ]),
        `else total += ${this.laneByLane()}(items, sure, ${inBlocks ? lanes : 1}, own, ${strided}, refused ? refused + first : refused);`,
      ]),
      "return total;",
    ];
  }

  private compute(blockOf: (array: CArray) => string): string {
    return `const unsigned sure = ${blockFunction(this.unit, this.scheduled, this.arrays)}(own, ${listed(this.arrays, blockOf)});`;
  }

  /** The spare lanes of the last block repeat its last item. */
  batch(): string[] {
    const {
      arrays,
      ownBlock,
      dialect: { lanes },
    } = this;
    const move = (each: CArray): string =>
      `${this.mover(each)}(${ownBlock(each)}, ${each.name}_at, ${each.name}_stride);`;
    const take = (each: CArray): string =>
      block(`if (${each.name}_stride)`, [
        `if (items == ${lanes}) ${move(each)}`,
        `else for (size_t lane = 0; lane < ${lanes}; lane++) ${this.copy()}(${ownBlock(each)} + lane, ${lanes}, ${each.name}_at + (lane < items ? lane : items - 1) * ${each.name}_stride, 1, ${each.size});`,
      ]);
    return this.loop(
      [...inputsOf(arrays).map(take), this.compute(ownBlock)],
      `items == ${lanes}`,
      outputsOf(arrays).map(move),
      false,
    );
  }

  blocks(): string[] {
    const {
      arrays,
      ownBlock,
      dialect: { lanes },
    } = this;
    const overlap = overlapTest(this.scheduled, arrays) ?? "0";
    const blockOf = (each: CArray): string =>
      each.isOutput
        ? `is_aside ? ${ownBlock(each)} : ${each.name}_at`
        : `${each.name}_stride ? ${each.name}_at : ${ownBlock(each)}`;
    const copies = outputsOf(arrays).map(
      (each) => `if (is_aside) memcpy(${each.name}_at, ${ownBlock(each)}, ${each.size} * ${lanes} * sizeof *own);`,
    );
    return this.loop(
      [`const int is_aside = items < ${lanes} || ${overlap};`, this.compute(blockOf)],
      `items == ${lanes}`,
      copies,
      true,
    );
  }
}
