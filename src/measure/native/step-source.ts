/** A formula's calls to a library, and the scalar work between them, as C++. */
import type { Precision } from "../../backends/backend.js";
import { scalarInC } from "../../compiler/c/scalars.js";
import { literalOf, Unit } from "../../compiler/c/unit.js";
import type { Term } from "../../compiler/fusion/terms.js";
import type { Graph } from "../../language/graph.js";
import { isScalar, type ScalarName } from "../../language/scalars.js";
import type { BackendCall, Held } from "../translate/calls.js";
import type { Translation } from "../translate/step-by-step.js";
import type { Stretch } from "../translate/stretch-source.js";
import { type LoopBody, matrixType } from "./loop-source.js";

/** As a library's user would write them, which leaves the compiler free to fuse and to vectorise. */
const AS_WRITTEN: Partial<Record<ScalarName, (x: string, y: string) => string>> = {
  multiplyElements: (x, y) => `(${x} * ${y})`,
  min: (x, y) => `(${y} < ${x} ? ${y} : ${x})`,
  max: (x, y) => `(${x} < ${y} ? ${y} : ${x})`,
};

/** `refuser` is what to return if the member gives false. */
export const memberCall = (member: string, args: string[], refuser = 0): string =>
  `if (!(B::${member}(${args.join(", ")}), matmark::Answer()).stands) return ${refuser};`;

export const asInput = (name: string): string => `std::as_const(${name})`;

/** `helpers` go before the loop's template. */
export function stepSource(
  graph: Graph,
  precision: Precision,
  { list, outputs, stretches }: Translation,
): LoopBody & { helpers: string } {
  const unit = new Unit("scalar");
  const nameOf = ({ id }: Held): string => {
    const output = outputs.findIndex((each) => each.id === id);
    return output >= 0 ? `a${output}` : id < graph.inputs.length ? `a${outputs.length + id}` : `m${id}`;
  };
  const entry = (matrix: Held, index: number): string =>
    `B::at(${nameOf(matrix)}, ${Math.floor(index / matrix.cols)}, ${index % matrix.cols})`;
  const setting = (matrix: Held, values: (number | undefined)[] = []): string[] =>
    values.flatMap((value, index) =>
      value === undefined ? [] : `${entry(matrix, index)} = ${literalOf(value, precision)};`,
    );
  const guarded = ({ guards = [] }: BackendCall, lines: string[]): string[] =>
    guards.length === 0
      ? lines
      : [`if (${guards.map((test) => `holds${list.calls.indexOf(test)}`).join(" && ")}) {`, ...lines, "}"];
  const isBetween = (matrix: Held): boolean => nameOf(matrix).startsWith("m");

  function scalarWork({ call, gives, terms, computed, read }: Stretch): string[] {
    const text = (term: Term): string => {
      const source = read.get(term);
      return source
        ? `T(${entry(...source)})`
        : term.kind === "constant"
          ? literalOf(term.value, precision)
          : `t${term.id}`;
    };
    const lines = [...computed]
      .sort((x, y) => x.id - y.id)
      .map((term) => {
        if (term.kind !== "apply" || !isScalar(term.operator)) throw new Error("scalar work has only scalar functions");
        const operands = term.operands.map(text);
        return `t${term.id} = ${AS_WRITTEN[term.operator]?.(operands[0], operands[1]) ?? scalarInC(unit, precision, term.operator, operands)};`;
      });
    const [[result], [first, second]] = [call.results, call.operands.map(nameOf)];
    if (gives === "test") return [...lines, `const bool holds${list.calls.indexOf(call)} = ${text(terms[0])};`];
    if (gives === "either") {
      const chosen = `${isBetween(result) ? "auto& " : ""}${nameOf(result)} = chooses${result.id} ? ${first} : ${second};`;
      return [
        `bool chooses${result.id} = false;`,
        ...guarded(call, [...lines, `chooses${result.id} = ${text(terms[0])};`]),
        chosen,
      ];
    }
    const stores = terms.flatMap((term, index) =>
      term.kind === "constant" && isBetween(result) ? [] : `${entry(result, index)} = ${text(term)};`,
    );
    return guarded(call, [...lines, ...stores]);
  }

  const calls = list.calls.flatMap((call, at) => {
    const stretch = stretches.find((each) => each.call === call);
    if (stretch) return scalarWork(stretch);
    const numbers = (call.parameters ?? []).map((value) => literalOf(value, precision));
    return guarded(call, [
      memberCall(
        call.factory,
        [...call.results.map(nameOf), ...call.operands.map(nameOf).map(asInput), ...numbers],
        at,
      ),
    ]);
  });
  const between = [
    ...list.constants,
    ...list.calls.flatMap(({ results }) => results.map((slot) => ({ slot, values: slot.known }))),
  ].filter(({ slot }) => isBetween(slot));
  const terms = new Set(stretches.flatMap(({ computed }) => [...computed]));
  return {
    before: between.flatMap(({ slot, values }) => [
      `alignas(64) ${matrixType(slot)} ${nameOf(slot)} = ${matrixType(slot)}();`,
      ...setting(slot, values),
    ]),
    lines: [...[...terms].map(({ id }) => `T t${id} = 0;`), ...calls],
    helpers: stretches.length > 0 ? `#include <math.h>\n#include <stdint.h>\n${unit}\n` : "",
  };
}
