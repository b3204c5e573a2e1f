/** A Kalman filter's predict and update, step by step, as each way's user would write it. */
import { median } from "simple-statistics";
import { built } from "./scratch.js";
import { pairedRatio, roundsInTurn } from "./side-by-side.js";

/** Dense random F and H, so that nothing can be skipped, and a stream of 4,096 measurements. */
const problem = (n: number, m: number): string => `const [n, m] = [${n}, ${m}];
  const filled = (rows, cols, entry) => Array.from({ length: rows * cols }, (_, at) => entry(Math.floor(at / cols), at % cols));
  const make = (rows, cols, entry = () => 0) => matrix(rows, cols, filled(rows, cols, entry));
  const near = (diagonal, rest) => (i, j) => (i === j ? diagonal : rest * Math.sin(i * j + i + j));
  const [F, H] = [make(n, n, near(0.9, 0.05 / n)), make(m, n, near(1, 0.3))];
  const [Q, R, I] = [make(n, n, near(0.1, 0.001)), make(m, m, near(0.5, 0.01)), make(n, n, near(1, 0))];
  const zs = Array.from({ length: 4096 }, () => matrix(m, 1, entries(m)));
  let [x, P] = [make(n, 1), make(n, n, near(1, 0))];`;

/** Joseph's form on the kernel, with S inverted as it is for ml-matrix. */
const onKernel = (way: string, n: number, m: number): string => `
  const module = await import(${JSON.stringify(built("kernel/index.js"))}), k = ${way};
  const matrix = (rows, cols, values) => k.matrix(rows, cols, "f64", values);
  ${problem(n, m)}
  const [y, S, PHt, K, dx, T] = [make(m, 1), make(m, m), make(n, m), make(n, m), make(n, 1), make(n, n)];
  const f = (name, ...sizes) => k[name](...sizes, "f64");
  const advance = f("multiplyVector", n, n), propagate = f("similarity", n, n), observe = f("multiplyVector", m, n),
    timesHt = f("multiplyABt", n, n, m), project = f("multiply", m, n, m), invert = f("invertSpd", m),
    gain = f("multiply", n, m, m), correct = f("multiplyVector", n, m), timesH = f("multiply", n, m, n),
    spread = f("similarity", n, m), addN = f("add", n, n), addM = f("add", m, m), addX = f("add", n, 1),
    subtractN = f("subtract", n, n), subtractZ = f("subtract", m, 1);
  function call(i) {
    advance(x, F, x);
    addN(P, propagate(P, F, P), Q);
    subtractZ(y, zs[i & 4095], observe(y, H, x));
    if (invert(S, addM(S, project(S, H, timesHt(PHt, P, H)), R)) === null) throw new Error("refused");
    addX(x, x, correct(dx, gain(K, PHt, S), y));
    subtractN(T, I, timesH(T, K, H));
    addN(P, propagate(P, T, P), spread(T, K, R));
  }`;

/** The same, with constant transposes made once, sums in place, and LU, since its Cholesky refuses rounding. */
const onMlMatrix = (n: number, m: number): string => `
  const { Matrix, LuDecomposition, MatrixTransposeView: Transposed } = await import(${JSON.stringify(import.meta.resolve("ml-matrix"))});
  const matrix = (rows, cols, values) => Matrix.from1DArray(rows, cols, values);
  ${problem(n, m)}
  const [Ft, Ht, unit] = [F.transpose(), H.transpose(), Matrix.eye(m)];
  function call(i) {
    x = F.mmul(x);
    P = F.mmul(P).mmul(Ft).add(Q);
    const PHt = P.mmul(Ht), K = PHt.mmul(new LuDecomposition(H.mmul(PHt).add(R)).solve(unit));
    x.sub(K.mmul(H.mmul(x).sub(zs[i & 4095])));
    const T = K.mmul(H).neg().add(I);
    P = T.mmul(P).mmul(new Transposed(T)).add(K.mmul(R).mmul(new Transposed(K)));
  }`;

/** Likewise, with its adapter's products, each into a matrix of its own. */
const onNumeric = (n: number, m: number): string => `
  const { default: numeric } = await import(${JSON.stringify(import.meta.resolve("numeric"))});
  const { addeq, subeqV, negeq } = numeric;
  const adapter = (await import(${JSON.stringify(built("backends/peers/numeric.js"))})).adapt(numeric);
  const matrix = (rows, cols, values) => adapter.matrix(values, rows, cols);
  ${problem(n, m)}
  const [y, S, PHt, K, dx, T, P1, KRKt] = [[m, 1], [m, m], [n, m], [n, m], [n, 1], [n, n], [n, n], [n, n]].map((shape) => make(...shape));
  const timesVector = adapter.multiply(n, n, 1), byRows = adapter.multiplyABt(n, n, m), propagate = adapter.similarity(n, n),
    project = adapter.multiply(m, n, m), spread = adapter.similarity(n, m), Ht = numeric.transpose(H);
  let spare = make(n, 1);
  function call(i) {
    const last = x;
    x = timesVector(spare, F, last);
    spare = last;
    addeq(propagate(P1, F, P), Q);
    byRows(K, byRows(PHt, P1, H), numeric.inv(addeq(project(S, H, PHt), R)));
    subeqV(x, timesVector(dx, K, subeqV(timesVector(y, H, x), zs[i & 4095])));
    addeq(negeq(byRows(T, K, Ht)), I);
    addeq(propagate(P, T, P1), spread(KRKt, K, R));
  }`;

/** The faster rival, its time for a step, and how many times as fast each way is. */
export async function raceFilter(
  states: number,
  measured: number,
): Promise<{ rival: string } & Record<"ns" | "resident" | "plain", number>> {
  const ways = ["await module.loadResident()", "module.plain"].map((way) => onKernel(way, states, measured));
  const rivals = [onMlMatrix, onNumeric].map((on) => on(states, measured));
  const [mlMatrix, numeric, resident, plain] = await roundsInTurn([...rivals, ...ways]);
  const [rival, rounds] = pairedRatio(numeric, mlMatrix) < 1 ? ["numeric", numeric] : ["ml-matrix", mlMatrix];
  return { rival, ns: median(rounds), resident: pairedRatio(rounds, resident), plain: pairedRatio(rounds, plain) };
}
