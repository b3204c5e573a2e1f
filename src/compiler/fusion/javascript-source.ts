/** A formula in JavaScript alone, on the user's own arrays. */
import type { Graph } from "../../language/graph.js";
import { MAX_DIMENSION } from "../../language/sizes.js";
import { attemptsAt } from "../attempts.js";
import { carefulCall, javaScriptOf, type Surroundings } from "../javascript.js";
import { LAST_INDEX } from "../limits.js";
import { argumentsOf, canRefuse, lengthsOf, type Precision, plainNameOf, type Routine } from "../routines.js";
import { JAVASCRIPT } from "../targets.js";
import { at, type Call, type Place, usesWork } from "../tree.js";
import type { Layout } from "./layout.js";
import { bufferHolding } from "./memory.js";
import { arrayNames, OnArrays } from "./on-arrays.js";
import { Plan } from "./plan.js";
import { areTooMany, eliminates, isLeftToLoops } from "./work.js";

/** Up to this many entries, copying them one by one is faster than `set`. */
const SHORT_COPY = 32;

function productInLoops({ operation, dims: [m, k, n] }: Routine): string {
  const left = operation === "multiplyAtB" ? `p*${m}+i` : `i*${k}+p`;
  const right = operation === "multiplyABt" ? `j*${k}+p` : `p*${n}+j`;
  return `for(let i=0;i<${m};i++)for(let j=0;j<${n};j++){let sum=0;for(let p=0;p<${k};p++)sum+=a[${left}]*b[${right}];out[i*${n}+j]=sum;}`;
}

/** What a formula's calls need declared: the routines, and a view of `kept` for each matrix that they are given. */
class Callees {
  readonly declarations = new Map<string, string>();

  constructor(
    private readonly inLoops: boolean,
    /** What to return for a refusal. */
    readonly refusal: string,
  ) {}

  declared({ size }: Layout): string {
    return [size > 0 ? `const kept=new Float64Array(${size});` : "", ...this.declarations.values()].join("\n");
  }

  arrayAt({ operand, offset }: Place, size: number): string {
    if (operand !== "kept") return operand;
    const name = `kept${offset}_${size}`;
    this.declarations.set(name, `const ${name}=kept.subarray(${offset},${offset + size});`);
    return name;
  }

  /** Declares the routine's function, and those that it falls back on. Each says whether it gave an answer. */
  private declare(name: string, routine: Routine): void {
    const { precision, dims } = routine;
    const names = argumentsOf(routine);
    const declareAs = (own: string, body: string): unknown =>
      this.declarations.set(own, `const ${own}=(${names})=>{${body}return true;};`);
    if (this.inLoops && dims.length === 3) {
      declareAs(name, productInLoops(routine));
      return;
    }
    for (const { name: own, tree, next } of attemptsAt(routine, JAVASCRIPT, name, true)) {
      const nextAttempt = next ? `${next}(${names})` : carefulCall(routine, `"${precision}"`, names);
      declareAs(own, javaScriptOf(tree, { isF32: precision === "f32" ? "true" : undefined, nextAttempt }));
      if (usesWork(tree)) this.declarations.set("work", `const work=new Float64Array(${2 * MAX_DIMENSION ** 2});`);
    }
  }

  statement = ({ routine, matrices, parameters, careful, verdict }: Call): string => {
    const arrays = lengthsOf(routine).map((length, at) => this.arrayAt(matrices[at], length));
    const isCareful = careful || isLeftToLoops(routine) || (this.inLoops && eliminates(routine));
    // A function is fastest if each of its arrays is always of one kind, and the user's may not be of `kept`'s.
    const kinds = matrices.map(({ operand }) => operand[0]).join("");
    const name = `${plainNameOf(routine)}${kinds}`;
    if (!isCareful && !this.declarations.has(name)) this.declare(name, routine);
    const call = isCareful
      ? carefulCall(routine, `"${routine.precision}"`, arrays)
      : `${name}(${[...arrays, ...parameters]})`;
    if (verdict) return `kept[${verdict.offset}]=${call}?1:0;`;
    return canRefuse(routine.operation) ? `if(!${call})return ${this.refusal};` : `${call};`;
  };
}

/** A formula, planned and scheduled once for all that is written of it in JavaScript. */
export class JavaScriptFormula extends OnArrays {
  constructor(
    readonly graph: Graph,
    readonly precision: Precision,
  ) {
    const plan = new Plan(graph, precision, JAVASCRIPT);
    // These are copied at the end.
    const whole = plan.outputs.map((terms) => {
      const buffer = bufferHolding(terms);
      return buffer?.input === undefined && terms.length > SHORT_COPY ? buffer : undefined;
    });
    super(plan, whole);
  }

  private bodies(callees: Callees, startOf?: Surroundings["startOf"]): string[] {
    const surroundings = { nextAttempt: callees.refusal, startOf, call: callees.statement };
    return this.trees().map((tree) => javaScriptOf(tree, surroundings));
  }

  /**
   * Declares `run`, which takes the arrays in `arrayNames` and says whether it gave an answer. If not, it has written
   * no output. It needs `careful`, the kernel's loops, and `deliver` in scope.
   */
  runSource(): string {
    const { layout } = this;
    const callees = new Callees(areTooMany(this.plan.routines), "false");
    const bodies = this.bodies(callees);
    const copies = this.whole.map((buffer, output) =>
      buffer
        ? `deliver(out${output},${callees.arrayAt(at("kept", layout.starts.get(buffer) ?? 0), buffer.size)});`
        : "",
    );
    const arrays = arrayNames(this.graph);
    const earlier = bodies.slice(0, -1);
    return [
      callees.declared(layout),
      ...earlier.map((body, at) => `const part${at}=(${arrays})=>{${body}return true;};`),
      `const run=(${arrays})=>{`,
      ...earlier.map((_, at) => `if(!part${at}(${arrays}))return false;`),
      `${bodies[earlier.length]}${copies.join("")}return true;};`,
    ].join("\n");
  }

  /** An expression for a batch's `loop`, which works on each item where it lies. None if that takes several functions. */
  loopSource(): string | undefined {
    if (this.plan.routines.length > 0 || this.parts.length > 1) return undefined;
    const callees = new Callees(false, "item");
    const [body] = this.bodies(callees, (operand) => (operand === "kept" ? undefined : `at_${operand}`));
    const each = (text: (name: string, at: number) => string): string[] => arrayNames(this.graph).map(text);
    return `(()=>{${callees.declared(this.layout)}
      return(fields,item,count)=>{
        const ${each((name, at) => `${name}=fields[${at}].array,step_${name}=fields[${at}].stride`)};
        let ${each((name, at) => `next_${name}=fields[${at}].offset+item*step_${name}`)};
        for(;item<count;item++,${each((name) => `next_${name}+=step_${name}`)}){
          const ${each((name) => `at_${name}=next_${name}&${LAST_INDEX}`)};
          ${body}
        }
        return count;
      };
    })()`;
  }
}
