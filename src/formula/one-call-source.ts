/**
 * The text of `evaluate`. An engine inlines only a few hundred bytes of code into a caller, and then never builds the
 * objects that it is given. So each check stands in a short function, and only those that a program needs are run.
 */

import { arrayNames } from "../compiler/fusion/on-arrays.js";
import { rowsModule } from "../compiler/fusion/rows-module.js";
import type { Precision } from "../compiler/routines.js";
import type { Graph } from "../language/graph.js";
import { arrayClassOf, codeSource, type Embed } from "./source.js";

interface Argument {
  name: string;
  /** As in `inputs[key]`. */
  key: string;
  size: number;
}

/** Asking arrays for their buffers takes longer than a small formula, so it is done only for this many changes of outputs. */
const FULL_CHECKS = 1000;

const namesOf = (list: Argument[]): string => list.map(({ name }) => name).join();

/** A function that says whether all pass. What is missing is caught, since `?.` would cost more than the tests. */
function passing(
  list: Argument[],
  test: (name: string, size: number) => string,
  first = "true",
  last = "true",
): string {
  const tests = [first, ...list.map(({ name, size }) => `${name}.length===${size}&&${test(name, size)}`), last];
  return `(${namesOf(list)})=>{try{return ${tests.filter((each) => each !== "true").join("&&") || true};}catch{}}`;
}

/** Finds two outputs that start at one place: for a moment, each first entry is given its output's number. */
function clashSource(outputs: Argument[]): string {
  const each = (text: (name: string, at: number) => string): string[] => outputs.map(({ name }, at) => text(name, at));
  return `const clash=(${namesOf(outputs)})=>{
    const ${each((name) => `was_${name}=${name}[0]`)};
    ${each((name, at) => `${name}[0]=${at}`)};
    const found=${each((name, at) => `${name}[0]!==${at}`).join("||")};
    ${each((name) => `${name}[0]=was_${name}`)};
    return found;
  };`;
}

/**
 * An expression for two tests: that all inputs are typed arrays, and that all are ordinary ones. Both fail for another
 * realm's. In V8 `instanceof` costs nothing once `length` has been read, unlike `constructor` and `isArray`. In
 * SpiderMonkey, which alone has an InternalError, it is the slowest of the three.
 */
function quickTests(inputs: Argument[]): string {
  const [inSpiderMonkey, elsewhere] = [".constructor===", " instanceof "].map((is) => {
    const isTyped = (name: string): string => `${name}${is}Numbers`;
    const isOrdinary = (name: string): string => `${name}${is}List&&typeof ${name}[0]==="number"`;
    return [isTyped, isOrdinary].map((test) =>
      passing(inputs, (name, size) => (size === 1 ? `(${isTyped(name)}||${isOrdinary(name)})` : test(name))),
    );
  });
  return `typeof InternalError==="function"?[${inSpiderMonkey}]:[${elsewhere}]`;
}

/** Declares the tests that `evaluate` makes, and `check`, which has the last word. */
function checksSource(outputs: Argument[], inputs: Argument[], kind: string): string {
  const isTyped = (name: string): string => `${name} instanceof Numbers`;
  const isOfAnyRealm = (name: string): string =>
    `(${isTyped(name)}||List.isArray(${name})&&typeof ${name}[0]==="number"||${name}[Symbol.toStringTag]==="${kind}")`;
  const isOutput = (name: string): string =>
    `(${isTyped(name)}||${name} instanceof List||List.isArray(${name})||${name}[Symbol.toStringTag]==="${kind}")`;
  const areApart = outputs.length > 1 ? `!clash(${namesOf(outputs)})` : "true";
  const named = (list: Argument[]): string => `{${list.map(({ name, key }) => `[${key}]:${name}`)}}`;
  return `const Numbers=${kind},List=Array;
  var checksLeft=${FULL_CHECKS},${outputs.map(({ name }) => `checked_${name}=signature`)};
  ${outputs.length > 1 ? clashSource(outputs) : ""}
  const otherOutputsFit=${passing(outputs, isOutput, "checksLeft<=0", areApart)};
  const [typedFit,ordinaryFit]=${quickTests(inputs)};
  const mixedFit=${passing(inputs, isOfAnyRealm)};
  const check=(${namesOf([...outputs, ...inputs])})=>{
    if(${outputsFit(outputs)}&&mixedFit(${namesOf(inputs)}))return;
    checkArrays(signature,${named(outputs)},${named(inputs)},false);
    ${outputs.map(({ name }) => `checked_${name}=${name}`)};
    checksLeft--;
  };`;
}

/** An array that has been checked loses its length if its buffer is detached. */
const outputsFit = (outputs: Argument[]): string =>
  `(${outputs.map(({ name, size }) => `${name}===checked_${name}&&${name}.length===${size}`).join("&&")}||otherOutputsFit(${namesOf(outputs)}))`;

/** Declares whether a call `copies` to WebAssembly, as much dense work repays. The statement gives `out` if that is sure. */
function rowsSource(graph: Graph, precision: Precision, embed: Embed): [declaration: string, attempt: string] {
  const rows = rowsModule(graph, precision);
  if (rows === undefined) return ["const copies=false;", ""];
  const [names, outputs] = [arrayNames(graph), graph.outputs.length];
  const attempt = `rows??=startRows(signature,${codeSource(rows.module, embed)},${JSON.stringify(rows.layout)});
    if(rows){
      const{views}=rows;
      ${names.map((name, at) => (at < outputs ? "" : `deliver(views[${at}],${name});`)).join("")}
      if(rows.run()){${names.map((name, at) => (at < outputs ? `deliver(${name},views[${at}]);` : "")).join("")}return out;}
    }`;
  return ["const copies=true;let rows;", attempt];
}

/** Declares `evaluate`. A number goes to `run` in an array, since as an argument it would be allocated. */
export function oneCallSource(graph: Graph, precision: Precision, embed: Embed): string {
  const [names, kind] = [arrayNames(graph), arrayClassOf(precision)];
  const all = [...graph.outputs, ...graph.inputs].map(
    ({ name, rows, cols }, at): Argument => ({ name: names[at], key: JSON.stringify(name), size: rows * cols }),
  );
  const [outputs, inputs] = [all.slice(0, graph.outputs.length), all.slice(graph.outputs.length)];
  const singles = inputs.filter(({ size }) => size === 1);
  const reads = [
    ...outputs.map(({ name, key }) => `${name}=out[${key}]`),
    ...inputs.map(({ name, key }) => `${name}=inputs[${key}]`),
  ];
  const inArrays = singles.map(
    ({ name }) => `if(typeof ${name}==="number"){one_${name}[0]=${name};${name}=one_${name};}`,
  );
  const typical = inputs.find(({ size }) => size > 1);
  if (typical) reads.push(`isOrdinary=${typical.name}.length&&${typical.name} instanceof List`);
  const ordinary = typical ? `isOrdinary?ordinaryFit(${namesOf(inputs)}):` : "";
  const [declaration, attempt] = rowsSource(graph, precision, embed);
  return `${checksSource(outputs, inputs, kind)}${declaration}
  ${singles.map(({ name }) => `const one_${name}=new ${kind}(1);`).join("")}
  const evaluate=(out,inputs)=>{
    try{var ${reads};}catch{}
    ${inArrays.join("")}
    if(!(${outputsFit(outputs)}&&(${ordinary}typedFit(${namesOf(inputs)}))))check(${names});
    ${attempt}
    return run(${names})?out:null;
  };`;
}
