/** Lets a benchmark's many short processes generate each routine once. In any other program nothing is kept. */

export interface GeneratedCode {
  /** JavaScript, if there is any. */
  source?: string;
  modules: Uint8Array<ArrayBuffer>[];
}

/** By what each was generated from. It survives JSON. */
export type CodeStore = Record<string, { source?: string; modules: number[][] }>;

let store: CodeStore | undefined;

/** While `action` runs, code is looked up in `known` and added to it. */
export function reusingCode<T>(known: CodeStore, action: () => T): T {
  store = known;
  try {
    return action();
  } finally {
    store = undefined;
  }
}

/** JSON alone would lose −0, NaN and the infinities. */
const exactly = (_key: string, value: unknown): unknown =>
  typeof value === "number" ? (Object.is(value, -0) ? "-0" : String(value)) : value;

/** `subject` is plain data that determines what `generate` gives. */
export function generatedOnce(subject: unknown, generate: () => GeneratedCode): GeneratedCode {
  if (store === undefined) return generate();
  const key = JSON.stringify(subject, exactly);
  if (store[key] === undefined) {
    const { source, modules } = generate();
    store[key] = { source, modules: modules.map((bytes) => Array.from(bytes)) };
  }
  return { source: store[key].source, modules: store[key].modules.map((bytes) => new Uint8Array(bytes)) };
}
