/** A formula in vector code: on one item, and on a block. Each gives up where it is unsure, and has then written no output. */
import { onLanes, onNumbers } from "../../compiler/c/dialects.js";
import { linesInC } from "../../compiler/c/function.js";
import { alignedStack, arrayOf, everyLane, lanesRoutine, narrowing, rowsRoutine } from "../../compiler/c/routines.js";
import { block, literalOf, type Unit, VECTOR_BYTES } from "../../compiler/c/unit.js";
import { type Action, bufferHolding } from "../../compiler/fusion/memory.js";
import { OnArrays } from "../../compiler/fusion/on-arrays.js";
import { Plan } from "../../compiler/fusion/plan.js";
import type { Buffer } from "../../compiler/fusion/terms.js";
import { isTooLongToAssemble } from "../../compiler/fusion/wasm-parts.js";
import { eliminates } from "../../compiler/fusion/work.js";
import type { Precision } from "../../compiler/routines.js";
import type { Target } from "../../compiler/targets.js";
import type { Call, Statement } from "../../compiler/tree.js";
import type { Graph } from "../../language/graph.js";
import { type CArray, entriesIn, inputsOf, listed, outputsOf, pointerTo } from "./arrays.js";
import { answering } from "./plain.js";

const NARROWEST = VECTOR_BYTES[2];

const mayGiveUp = (action: Action): boolean =>
  action.kind === "check" || (action.kind === "call" && eliminates(action.routine));

/**
 * The buffer of each output that a routine can write where it belongs, since nothing gives up after it. A routine on one item gives up
 * before it writes, and one on a block does not.
 */
function writtenDirectly(plan: Plan): (Buffer | undefined)[] {
  const actions = plan.actions.map(({ action }) => action);
  const late = actions.slice(Math.max(0, actions.findLastIndex(mayGiveUp) + Number(plan.target.isBatch)));
  return plan.outputs.map((terms, output) => {
    const buffer = bufferHolding(terms);
    const isLate = late.some((action) => action.kind === "call" && action.buffers[0] === buffer);
    return buffer && isLate && buffer.output === undefined ? Object.assign(buffer, { output }) : undefined;
  });
}

/** Nothing for a formula that is too large to be worth it. */
export function scheduledFor(graph: Graph, precision: Precision, target: Target): OnArrays | undefined {
  const plan = new Plan(graph, precision, target);
  return isTooLongToAssemble(plan) ? undefined : new OnArrays(plan, writtenDirectly(plan));
}

export const mayBeUnsure = ({ plan }: OnArrays): boolean => plan.actions.some(({ action }) => mayGiveUp(action));

/** The test that an output is an input too, where that would spoil the input. Outputs then go to spare memory first. */
export function overlapTest({ whole }: OnArrays, arrays: CArray[]): string | undefined {
  const pairs = outputsOf(arrays).flatMap((out, at) =>
    inputsOf(arrays).flatMap(({ name, size }) => (whole[at] && size === out.size ? `${out.name} == ${name}` : [])),
  );
  return pairs.join(" || ") || undefined;
}

const argumentsFor = ({ parameters, routine }: Call, addresses: string[]): string =>
  [...addresses, ...parameters.map((value) => literalOf(value, routine.precision))].join(", ");

/** Takes a pointer to each output and input, and gives 1 if it is sure. */
export function oneFunction(unit: Unit, scheduled: OnArrays, arrays: CArray[]): string {
  const dialect = onNumbers(unit, scheduled.plan.precision);
  const call = (node: Call, addresses: string[]): string =>
    answering(node, `${rowsRoutine(unit, node.routine)}(${argumentsFor(node, addresses)})`, eliminates(node.routine));
  const parameters = arrays.map((each) => pointerTo(each, dialect.entry));
  const parts = scheduled
    .trees()
    .map((tree, at) =>
      unit.inline(`one${at}`, NARROWEST, "int", [`${dialect.entry} *__restrict kept`, ...parameters], () => [
        ...linesInC(tree, dialect, { require: (test) => `if (__builtin_expect(!${test}, 0)) return 0;`, call }),
        "return 1;",
      ]),
    );
  const [overlap, outputs] = [overlapTest(scheduled, arrays), outputsOf(arrays)];
  const aligned = { ...dialect, vectors: String };
  const given = listed(arrays, ({ name, start, isOutput }) =>
    overlap && isOutput ? `is_aside ? spare + ${start} : ${name}` : name,
  );
  return unit.inline("one", NARROWEST, "int", parameters, () => [
    arrayOf(aligned, "kept", scheduled.layout.size || 1),
    ...(overlap ? [arrayOf(aligned, "spare", entriesIn(outputs)), `const int is_aside = ${overlap};`] : []),
    ...parts.map((part) => `if (!${part}(kept, ${given})) return 0;`),
    ...(overlap
      ? [
          block(
            "if (is_aside)",
            outputs.map(({ name, start, size }) => `memcpy(${name}, spare + ${start}, ${size} * sizeof *spare);`),
          ),
        ]
      : []),
    "return 1;",
  ]);
}

const writesOutput = (node: Statement): boolean => {
  const place = node.kind === "store" ? node.place : node.kind === "call" ? node.matrices[0] : undefined;
  return place?.operand.startsWith("out") === true;
};

/**
 * Takes `spare` and a block of each output and input, and gives a bit for each lane that it is sure of. Unless that is all of them, the
 * outputs go to `spare`, one after another.
 */
export function blockFunction(unit: Unit, scheduled: OnArrays, arrays: CArray[]): string {
  const dialect = onLanes(unit, scheduled.plan.precision);
  const { type, entry, lanes, vectors } = dialect;
  const require = (mask: string): string => narrowing(dialect, mask);
  const call = (node: Call, addresses: string[]): string => {
    const mask = `${lanesRoutine(unit, node.routine)}(${argumentsFor(node, addresses)})`;
    return node.verdict ? `${vectors("store")}(kept + ${node.verdict.offset} * ${lanes}, ${mask});` : require(mask);
  };
  const aside = block(
    `if (!${vectors("all")}(sure))`,
    outputsOf(arrays).map(({ name, start }) => `${name} = spare + ${start} * ${lanes};`),
  );
  const parameters = [`${entry} *spare`, ...arrays.map((each) => pointerTo(each, entry))];
  const trees = scheduled.trees();
  const writer = trees.findIndex((tree) => tree.some(writesOutput));
  const parts = trees.map((tree, at) =>
    unit.inline(`block${at}`, NARROWEST, type, [`${type} sure`, `${entry} *__restrict kept`, ...parameters], () => {
      const lines = linesInC(tree, dialect, { require, call });
      if (at >= writer && mayBeUnsure(scheduled))
        lines.splice(at > writer ? 0 : tree.findIndex(writesOutput), 0, aside);
      return [alignedStack(dialect), ...lines, "return sure;"];
    }),
  );
  return unit.inline("block", NARROWEST, "unsigned", parameters, () => [
    arrayOf(dialect, "kept", scheduled.layout.size || 1),
    `${type} sure = ${everyLane(dialect)};`,
    ...parts.map((part) => `sure = ${part}(sure, kept, spare, ${listed(arrays)});`),
    `return ${vectors("flags")}(sure);`,
  ]);
}
