/** Tasks of known kinds, as bench files and as bare loops. */

/** What every task may use. A task's inputs change from call to call, so that a bare loop cannot hoist it either. */
export const TASK_SET_UP = `const { mat4, quat, vec3 } = await import(${JSON.stringify(import.meta.resolve("gl-matrix"))});
  const random = (length) => Float64Array.from({ length }, (_, at) => Math.sin(at + length) + 0.1);
  const [u, v, p, q, m, out, big] = [3, 3, 4, 4, 16, 16, 4096].map(random), state = new Int32Array(1);
  quat.normalize(p, p), quat.normalize(q, q.reverse());
  const turn = () => (state[0] = (state[0] + 1) & 63);
  const chain = (count, x) => { for (let i = 0; i < count; i++) x = x * 0.999 + big[i & 4095]; return x; };
  const words = Array.from({ length: 300 }, (_, at) => Math.sin(at).toFixed(6));`;

/** From a few ns to a millisecond, by name. */
export const TASKS: Record<string, string> = {
  "a cross product": "(u[0] = turn(), vec3.cross(out, u, v))",
  "a length": "(u[0] = turn(), Math.sqrt(vec3.dot(u, u)) / u[1])",
  "a 4×4 product": "(m[0] = turn(), mat4.multiply(out, m, m))",
  "a slerp": "quat.slerp(out, p, q, turn() / 64)",
  "a new array": "[turn(), u[0], u[1]].map((x) => 2 * x)",
  "1,000 steps": "chain(1000, turn())",
  "a sort of 300 words": "words.slice(turn() & 1).sort()",
  "500,000 steps": "chain(500_000, turn())",
};

export const benchFile = (tasks: [name: string, body: string][], setUp: string = TASK_SET_UP): string => `
  import { Bench } from "tinybench";
  ${setUp}
  const bench = new Bench();
  ${tasks.map(([name, body]) => `bench.add(${JSON.stringify(name)}, () => ${body});`).join("\n")}
  await bench.run();`;

/** Like a task's loop, it keeps a number without boxing it. */
export const bareTask = (body: string): string => `${TASK_SET_UP}
  const kept = [undefined], number = new Float64Array(1), call = () => { const result = ${body}; if (typeof result === "number") number[0] = result; else kept[0] = result; };`;

/** One function is given five types, which makes it slow for all of them if they share a process. */
export const TYPED_SET_UP = `const total = (list) => { let sum = 0; for (let i = 0; i < list.length; i++) sum += list[i]; return sum; };
  const lists = [Array, Float64Array, Float32Array, Int32Array, Uint8Array].map((kind) => kind.from({ length: 100 }, (_, at) => at));`;

export const TYPED_TASKS = [0, 1, 2, 3, 4].map((at): [string, string] => [`type ${at}`, `total(lists[${at}])`]);

/** Twenty tasks from 20 ns to 1 µs, of which the last does `percent` more work. */
export function twentyTasks(percent: number): string {
  const steps = Array.from({ length: 16 }, (_, at): [string, string] => [`${at}`, `chain(${20 + 25 * at}, turn())`]);
  return benchFile([
    ...Object.entries(TASKS).slice(2, 5),
    ...steps,
    ["changed", `chain(${400 + 4 * percent}, turn())`],
  ]);
}
