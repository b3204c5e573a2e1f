/** A formula in JavaScript alone, on the user's own arrays. */
import type { Graph } from "../../language/graph.js";
import { MAX_DIMENSION } from "../../language/sizes.js";
import { attemptsAt } from "../attempts.js";
import { javaScriptOf } from "../javascript.js";
import { canRefuse, type Precision, plainNameOf, type Routine, shapesOf, takesFactor } from "../routines.js";
import { JAVASCRIPT } from "../targets.js";
import { at, type Call, type Place } from "../tree.js";
import { layOut } from "./layout.js";
import { partTree } from "./part-tree.js";
import { bufferHolding, Plan, type Store } from "./plan.js";
import { schedule } from "./schedule.js";
import { areTooMany, isLeftToLoops, isPivoting } from "./work.js";

/** Up to this many entries, copying them one by one is faster than `set`. */
const SHORT_COPY = 32;

function carefulCall({ operation, dims: [n, cols], precision }: Routine, [out, a, b]: string[]): string {
  if (operation === "determinant") return `(${out}[0]=careful.determinant(${a},${n}),true)`;
  return `careful.${operation}(${out},${a},${b ? `${b},${n},${cols}` : n},"${precision}")!==null`;
}

function productInLoops({ operation, dims: [m, k, n] }: Routine): string {
  const left = operation === "multiplyAtB" ? `p*${m}+i` : `i*${k}+p`;
  const right = operation === "multiplyABt" ? `j*${k}+p` : `p*${n}+j`;
  return `for(let i=0;i<${m};i++)for(let j=0;j<${n};j++){let sum=0;for(let p=0;p<${k};p++)sum+=a[${left}]*b[${right}];out[i*${n}+j]=sum;}`;
}

/** The function `name` and those that it falls back on, last first. Each says whether it gave an answer. */
function routineSource(name: string, routine: Routine, inLoops: boolean): string[] {
  if (inLoops && routine.dims.length === 3) return [`const ${name}=(out,a,b)=>{${productInLoops(routine)}};`];
  const eliminates = canRefuse(routine.operation) || isPivoting(routine);
  const operands = ["out", "a", "b"].slice(0, shapesOf(routine).length);
  const parameters = [...operands, ...(takesFactor(routine.operation) ? ["factor"] : [])];
  const trees = isLeftToLoops(routine) || (inLoops && eliminates) ? [] : attemptsAt(routine, JAVASCRIPT, true);
  const attempt = (at: number): string => (at === 0 ? name : `${name}_${at}`);
  const bodies = trees.map((tree, at) => {
    const nextAttempt = `${attempt(at + 1)}(${parameters})`;
    return `${javaScriptOf(tree, { isF32: routine.precision === "f32" ? "true" : undefined, nextAttempt, returnsResult: false })}return true;`;
  });
  if (eliminates) bodies.push(`return ${carefulCall(routine, operands)};`);
  return bodies.map((body, at) => `const ${attempt(at)}=(${parameters})=>{${body}};`).reverse();
}

/** What a formula's calls need declared: the routines, and a view of `kept` for each matrix that they are given. */
class Callees {
  readonly declarations = new Map<string, string>();

  constructor(private readonly inLoops: boolean) {}

  arrayAt({ operand, offset }: Place, size: number): string {
    if (operand !== "kept") return operand;
    const name = `kept${offset}_${size}`;
    this.declarations.set(name, `const ${name}=kept.subarray(${offset},${offset + size});`);
    return name;
  }

  statement = ({ routine, matrices, factor, careful }: Call): string => {
    const sizes = shapesOf(routine).map((shape) => (shape ? shape[0] * shape[1] : 0));
    const arrays = matrices.map((place, at) => this.arrayAt(place, sizes[at]));
    if (careful) return `if(!(${carefulCall(routine, arrays)}))return false;`;
    // `kept` holds f64, and a function is fastest if each of its arrays is always of one kind.
    const kinds = routine.precision === "f32" ? matrices.map(({ operand }) => operand[0]).join("") : "";
    const name = `${plainNameOf(routine)}${kinds}`;
    if (!this.declarations.has(name))
      this.declarations.set(name, routineSource(name, routine, this.inLoops).join("\n"));
    const call = `${name}(${[...arrays, ...(factor === undefined ? [] : [factor])]})`;
    return canRefuse(routine.operation) ? `if(!${call})return false;` : `${call};`;
  };
}

export const arrayNames = ({ outputs, inputs }: Graph): string[] => [
  ...outputs.map((_, at) => `out${at}`),
  ...inputs.map((_, at) => `in${at}`),
];

/**
 * Declares `run`, which takes the arrays in `arrayNames` and says whether it gave an answer. If not, it has written
 * no output. It needs `careful`, the kernel's loops, in scope.
 */
export function javaScriptSource(graph: Graph, precision: Precision): string {
  const plan = new Plan(graph, precision, JAVASCRIPT);
  const whole = plan.outputs.map((terms) => {
    const buffer = bufferHolding(terms);
    return buffer?.input === undefined && terms.length > SHORT_COPY ? buffer : undefined;
  });
  const deliveries = plan.outputs.flatMap((terms, output) => {
    const buffer = { size: terms.length, output };
    return whole[output] ? [] : terms.map((term, index): Store => ({ kind: "store", term, cell: { buffer, index } }));
  });
  const results = whole.flatMap((buffer) => buffer ?? []);
  const parts = schedule(plan, results, deliveries);
  const layout = layOut(parts, results);

  const callees = new Callees(areTooMany(plan.routines));
  const bodies = parts.map((part) =>
    javaScriptOf(partTree(part, JAVASCRIPT, layout), {
      nextAttempt: "false",
      returnsResult: false,
      call: callees.statement,
    }),
  );
  const copies = whole.map((buffer, output) =>
    buffer ? `out${output}.set(${callees.arrayAt(at("kept", layout.starts.get(buffer) ?? 0), buffer.size)});` : "",
  );
  const arrays = arrayNames(graph);
  const earlier = bodies.slice(0, -1);
  return [
    layout.size > 0 ? `const kept=new Float64Array(${layout.size});` : "",
    [...callees.declarations.values()].some((source) => source.includes("work["))
      ? `const work=new Float64Array(${2 * MAX_DIMENSION ** 2});`
      : "",
    ...callees.declarations.values(),
    ...earlier.map((body, at) => `const part${at}=(${arrays})=>{${body}return true;};`),
    `const run=(${arrays})=>{`,
    ...earlier.map((_, at) => `if(!part${at}(${arrays}))return false;`),
    `${bodies[earlier.length]}${copies.join("")}return true;};`,
  ].join("\n");
}
