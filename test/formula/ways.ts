// A formula's two functions, by each road to them.
import { vi } from "vitest";
import { compile, compileBatch, formula, general } from "../../dist/formula/index.js";
import { standaloneModule } from "../../dist/formula/ship/module.js";
import { graphOf } from "../../dist/language/formula.js";

export const ARRAYS = { f64: Float64Array, f32: Float32Array };

/** Compiled code falls back on JavaScript without a word, so a broken module must be caught here. */
const watched = {
  Instance: WebAssembly.Instance,
  Memory: WebAssembly.Memory,
  Module: new Proxy(WebAssembly.Module, {
    construct(Module, [bytes]) {
      watched.broken ||= !watched.validate(bytes);
      watched.started++;
      return new Module(bytes);
    },
  }),
  validate: WebAssembly.validate,
  broken: false,
  started: 0,
};

export const modulesStarted = () => watched.started;

function withWebAssembly(stand, action) {
  const watching = (...args) => {
    vi.stubGlobal("WebAssembly", stand);
    try {
      const result = action(...args);
      if (watched.broken) throw new Error("a formula's WebAssembly is not valid");
      return result;
    } finally {
      watched.broken = false;
      vi.unstubAllGlobals();
    }
  };
  return Object.assign(watching, action);
}

function inProcess(stand) {
  return (formula, precision) => {
    const [evaluate, evaluateBatch] = [compile, compileBatch].map((make) =>
      withWebAssembly(stand, make(formula, precision)),
    );
    return { evaluate, evaluateBatch };
  };
}

export const roads = {
  compiled: inProcess(watched),
  "compiled without WebAssembly": inProcess(undefined),
  async shipped(formula, precision) {
    const source = await standaloneModule(graphOf(formula, "it"), precision);
    const module = await import(/* @vite-ignore */ `data:text/javascript,${encodeURIComponent(source)}`);
    return {
      evaluate: withWebAssembly(watched, module.evaluate),
      evaluateBatch: withWebAssembly(watched, module.evaluateBatch),
    };
  },
};

/** One method as a formula, in the convention of the kernel's tests. In a batch the matrix is the sixth of seven. */
function asFormula(length) {
  const made = new Map();
  return (operation, dims, precision, [rows, cols], inputs, { alias } = {}) => {
    const key = `${operation} ${dims} ${precision}`;
    const named = (each) => Object.fromEntries(inputs.map((input, at) => ["ab"[at], each(input)]));
    if (!made.has(key)) {
      const kinds = named((input) => general(input.rows, input.cols));
      const step = formula({ name: operation, inputs: kinds, compute: ({ a, b }) => ({ out: a[operation](b) }) });
      made.set(key, (length === 1 ? compile : compileBatch)(step, precision));
    }
    const index = Math.max(0, length - 2);
    const given = named(({ values, cols }) => {
      const other = values.map((_, at) => (at % (cols + 1) === 0 ? 2 : 0));
      const all = new ARRAYS[precision](length * values.length);
      for (let at = 0; at < length; at++) all.set(at === index ? values : other, at * values.length);
      return all;
    });
    const out = Object.values(given)[alias] ?? new ARRAYS[precision](length * rows * cols).fill(7);
    const answer = made.get(key)({ out }, given);
    const values = [...out.slice(index * rows * cols, (index + 1) * rows * cols)];
    return { values: answer === null || `${answer}` === `${index}` ? null : values, out: values };
  };
}

export const formulaWays = Object.entries({ formula: asFormula(1), "formula batch": asFormula(7) }).flatMap(
  ([way, call]) => ["f64", "f32"].map((precision) => ({ way, call, precision })),
);

/** Gives each item's outputs by name, or `null` where it was refused. An item lists each input's entries, or is a number. */
function runner(made, precision, call, isBatch) {
  const { inputs, outputs } = graphOf(made, "it");
  function together(items) {
    const given = inputs.map(({ name }) => [name, ARRAYS[precision].from(items.flatMap((item) => item[name]))]);
    const out = outputs.map(({ name, rows, cols }) => [name, new ARRAYS[precision](items.length * rows * cols)]);
    const answer = call(Object.fromEntries(out), Object.fromEntries(given));
    return items.map((_, at) => {
      const own = (all) => [...all.subarray((at * all.length) / items.length, ((at + 1) * all.length) / items.length)];
      const isRefused = isBatch ? answer.includes(at) : answer === null;
      return isRefused ? null : Object.fromEntries(out.map(([name, all]) => [name, own(all)]));
    });
  }
  return isBatch ? together : (items) => items.flatMap((item) => together([item]));
}

/** Those runners for one call and for a batch, by their names. */
export async function runners(made, precision = "f64", road = "compiled") {
  const { evaluate, evaluateBatch } = await roads[road](made, precision);
  return Object.entries({
    [`one call, ${road}, ${precision}`]: runner(made, precision, evaluate, false),
    [`batch, ${road}, ${precision}`]: runner(made, precision, evaluateBatch, true),
  });
}
