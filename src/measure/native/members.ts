/** What a C++ backend can do. Only the compiler knows, so each question is a constant in a small program that prints the answers. */
import type { Backend, Precision } from "../../backends/backend.js";
import { typeOf } from "../../compiler/c/unit.js";
import { TRAITS } from "../../compiler/routines.js";
import { prefixOf } from "../../formula/c/names.js";
import { fieldOf } from "../../language/describe.js";
import type { Graph } from "../../language/graph.js";
import { sizesAt } from "../../language/shapes.js";
import { type Size, sizeText } from "../../language/sizes.js";
import { CaseFault } from "../fault.js";
import { FACTORIES } from "../translate/calls.js";
import { stepByStep, type Translation } from "../translate/step-by-step.js";

/** Says whether a C++ expression is well formed for the backend `B`. */
export type Knows = (expression: string) => boolean;

const typeFor = ({ rows, cols }: Size, precision: Precision): string =>
  `typename B::template Matrix<${typeOf(precision)}, ${rows}, ${cols}>`;

/** A matrix's size is taken first, since a type that is only declared could still be passed by reference. */
function callOf(member: string, precision: Precision, outputs: Size[], inputs: (Size | "number")[]): string {
  const matrices = [...outputs, ...inputs].flatMap((each) =>
    each === "number" ? [] : `sizeof(${typeFor(each, precision)})`,
  );
  const args = [
    ...outputs.map((each) => `${typeFor(each, precision)}&`),
    ...inputs.map((each) => (each === "number" ? typeOf(precision) : `const ${typeFor(each, precision)}&`)),
  ];
  return [...new Set(matrices), `(void)B::${member}(${args.map((type) => `std::declval<${type}>()`).join(", ")})`].join(
    ", ",
  );
}

/** The factories of a JavaScript backend that has just the header's members. They give nothing that can be run. */
function asFactories(knows: Knows): Backend {
  const factories = Object.entries(FACTORIES).map(([member, { shapes }]) => {
    const numbers = Array.from(
      Object.values(fieldOf(fieldOf(TRAITS, member), "parameters") ?? []),
      () => "number" as const,
    );
    const factory = (...args: (number | Precision)[]): object | undefined => {
      const dims = args.slice(0, -1 - numbers.length).map(Number);
      const [outputs, inputs] = [sizesAt(shapes, "results", dims), sizesAt(shapes, "operands", dims)];
      return knows(callOf(member, args.at(-1) === "f32" ? "f32" : "f64", outputs, [...inputs, ...numbers]))
        ? String
        : undefined;
    };
    return [member, factory];
  });
  return Object.fromEntries(factories);
}

/** The member that takes the formula whole, or else its calls. Throws if the backend lacks something. */
export function translated(graph: Graph, precision: Precision, knows: Knows): string | Translation {
  const [prefix, inputs] = [
    prefixOf(graph.name),
    graph.inputs.map((input) => (input.kind === "scalar" ? "number" : input)),
  ];
  const isAbsent = (size: Size): boolean => !knows(`sizeof(${typeFor(size, precision)})`);
  const absent: Size[] = [...graph.outputs, ...graph.inputs].filter(isAbsent);
  // A member that has a factory's name means what that factory does.
  const isWhole = !(prefix in FACTORIES) && knows(callOf(prefix, precision, graph.outputs, inputs));
  const way = isWhole ? prefix : stepByStep(asFactories(knows), graph, precision);
  if (typeof way !== "string") absent.push(...way.list.calls.flatMap(({ results }) => results).filter(isAbsent));
  if (absent.length > 0) throw new CaseFault("unsupported", `has no ${sizeText(absent[0])} matrix`);
  return way;
}

/** It prints a 1 or a 0 for each expression, and then on a line each the backend's name and version. */
export function probeSource(expressions: string[]): string {
  const questions = expressions.map(
    (expression, at) => `template <class B> constexpr auto has${at}(int) -> decltype(${expression}, '1') { return '1'; }
template <class B> constexpr char has${at}(...) { return '0'; }`,
  );
  return `#include <cstdio>
#include <utility>
namespace matmark {
${questions.join("\n")}
template <class B> auto version(int) -> decltype(B::version) { return B::version; }
template <class B> const char* version(...) { return ""; }
}
int main() {
  const char answers[] = { ${[...expressions.map((_, at) => `matmark::has${at}<Backend>(0)`), 0].join(", ")} };
  std::printf("\\n%s\\n%s\\n%s", answers, Backend::name, matmark::version<Backend>(0));
}
`;
}
