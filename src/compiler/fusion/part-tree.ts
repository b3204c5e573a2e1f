/** One of a formula's functions, as the tree that the kernel's writers take. */
import { Machine } from "../machine.js";
import type { Target } from "../targets.js";
import { at, type Condition, type Place, type Statement, type Value } from "../tree.js";
import { countUses, DEEPEST, type Fork, type Instruction } from "./instructions.js";
import type { Layout } from "./layout.js";
import type { Check, RoutineCall, Store } from "./memory.js";
import type { Buffer, BufferCell, Term } from "./terms.js";

export function partTree(part: Instruction[], target: Target, { starts }: Layout): Statement[] {
  const on = new Machine(target);
  const [values, depths, uses] = [new Map<Term, Value>(), new Map<Term, number>(), countUses(part)];

  function placeOf({ buffer, index }: BufferCell): Place {
    const start = starts.get(buffer);
    if (start !== undefined) return at("kept", start + index);
    return at(buffer.input === undefined ? `out${buffer.output ?? 0}` : `in${buffer.input}`, index);
  }

  function named(term: Term): Value {
    const value = term.kind === "constant" ? on.constant(term.value) : values.get(term);
    if (value === undefined) throw new Error(`term ${term.id} is used before it is made`);
    return value;
  }

  /** A term that is used once needs no name, which halves the text and the bytecode. */
  function compute(term: Term): void {
    if (term.kind !== "apply") return;
    const value: Value = { kind: "apply", operator: term.operator, operands: term.operands.map(named) };
    const depth = 1 + Math.max(...term.operands.map((operand) => depths.get(operand) ?? 0));
    const isNameless = uses.get(term) === 1 && depth < DEEPEST;
    if (isNameless) depths.set(term, depth);
    values.set(term, isNameless ? value : on.keep(value));
  }

  const store = ({ term, cell }: Store): void => on.store(placeOf(cell), 1, named(term));
  const startOf = (buffer: Buffer): Place => placeOf({ buffer, index: 0 });
  const call = ({ routine, buffers, parameters, verdict }: RoutineCall, careful = false): void =>
    on.call({ routine, parameters, careful, matrices: buffers.map(startOf), verdict: verdict && startOf(verdict) });

  function check({ tests, redo }: Check): void {
    const passes = on.all(
      tests.map(({ kind, terms }): Condition => {
        const [x, y] = terms.map(named);
        return kind === "less" ? on.less(x, y) : { kind, x: on.keep(x) };
      }),
    );
    if (redo === undefined) {
      on.require(passes);
      return;
    }
    const variables = redo.results.map(({ fast }) => on.variable(named(fast)));
    on.unless(passes, () => {
      redo.stores.forEach(store);
      call(redo.call, true);
      for (const [index, { cell }] of redo.results.entries()) on.assign(variables[index], on.load(placeOf(cell), 1));
    });
    for (const [index, { term }] of redo.results.entries()) values.set(term, variables[index]);
  }

  function fork({ test, results, sides }: Fork): void {
    const variables = results.map(() => on.variable(on.constant(0)));
    const [ifTrue, ifFalse] = sides.map((side) => (): void => {
      side.body.forEach(emit);
      for (const [index, term] of side.values.entries()) on.assign(variables[index], named(term));
    });
    on.unless({ kind: "holds", x: named(test) }, ifFalse, ifTrue);
    for (const [index, term] of results.entries()) values.set(term, variables[index]);
  }

  function emit(instruction: Instruction): void {
    if (instruction.kind === "load") values.set(instruction.term, on.keep(on.broadcast(placeOf(instruction.cell))));
    else if (instruction.kind === "compute") compute(instruction.term);
    else if (instruction.kind === "store") store(instruction);
    else if (instruction.kind === "call") call(instruction);
    else if (instruction.kind === "fork") fork(instruction);
    else check(instruction);
  }

  part.forEach(emit);
  return on.body;
}
