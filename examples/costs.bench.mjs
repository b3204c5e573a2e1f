// What it costs to copy into WebAssembly's memory, and to take a batch from interleaved items.
import { compile, compileBatch, formula, general } from "matmark/formula";
import { loadResident, plain } from "matmark/kernel";
import { Bench } from "tinybench";

const resident = await loadResident();
const entries = (length) => Float64Array.from({ length }, (_, at) => Math.sin(at * at));

for (const n of [4, 8]) {
  const [a, b, out] = [1, 2, 3].map(() => entries(n * n));
  const [x, y, z] = [a, b, out].map((values) => resident.matrix(n, n, "f64", values));
  const [onArrays, inMemory] = [plain, resident].map((way) => way.multiply(n, n, n, "f64"));
  await new Bench({ name: `one ${n}×${n} product` })
    .add("plain", () => onArrays(out, a, b))
    .add("resident", () => inMemory(z, x, y))
    .add("resident, copied in and out", () => {
      resident.write(x, a);
      resident.write(y, b);
      return resident.read(inMemory(z, x, y), out);
    })
    .run();
}

const ITEMS = 1024;

for (const [n, method] of [
  [4, "multiply"],
  [12, "multiply"],
  [12, "add"],
]) {
  const inputs = { a: general(n, n), b: general(n, n) };
  const step = formula({ name: method, inputs, compute: ({ a, b }) => ({ c: a[method](b) }) });
  const [one, many] = [compile(step), compileBatch(step)];
  const [size, array] = [n * n, entries(3 * n * n * ITEMS)];
  const [a, b, c] = [0, 1, 2].map((at) => ({ array, offset: at * size, stride: 3 * size }));
  const viewOf = ({ offset, stride }, item) => array.subarray(item * stride + offset, item * stride + offset + size);
  const views = Array.from({ length: ITEMS }, (_, item) => ({
    a: viewOf(a, item),
    b: viewOf(b, item),
    c: viewOf(c, item),
  }));
  await new Bench({ name: `1,024 interleaved ${n}×${n} ${method === "add" ? "sums" : "products"}` })
    .add("single calls on views", () => {
      for (const item of views) one(item, item);
    })
    .add("one strided batch", () => many({ c }, { a, b }))
    .run();
}
