/** Keeps from the measuring processes whatever in the environment would change how an engine compiles. */

/** Coverage, debuggers, profilers and compiler options: of Node, Bun, Firefox and Chromium in turn. */
const BENDING = [
  /^(NODE_V8_COVERAGE|NODE_COMPILE_CACHE|VSCODE_INSPECTOR_OPTIONS|NYC_CONFIG|NODE_PRELOAD_\w+)$/,
  /^((BUN_)?JSC_\w+|BUN_OPTIONS|BUN_INSPECT\w*|BUN_GARBAGE_COLLECTOR_LEVEL)$/,
  /^(JIT_OPTION_\w+|JS_\w*(GC|COVERAGE)\w*|JSGC_\w+|ION(FLAGS|PERF)|MOZ_PROFILER_\w+|MOZ_SAFE_MODE\w*)$/,
  /^(CHROMIUM_(USER_)?FLAGS|CHROME_EXTRA_FLAGS\w*)$/,
];

/** The options that a project may need in order to load at all. */
const NEEDED =
  /^(-[rC]|--(no-)?(require|import|loader|conditions|preserve-symlinks|experimental-(?!test)|strip-types|max-old-space|openssl|use-\w+-ca|tls|dns))/;

/** Each of NODE_OPTIONS with its value, which may be the next word. */
function nodeOptions(text = ""): string[] {
  const options: string[] = [];
  for (const word of text.match(/(?:"(?:\\.|[^"\\])*"|\S)+/g) ?? [])
    options.push(/^"?-/.test(word) || options.length === 0 ? word : `${options.pop()} ${word}`);
  return options;
}

export function measuringEnvironment(env: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  const needed = nodeOptions(env.NODE_OPTIONS).filter((option) =>
    NEEDED.test(option.replace(/^"/, "").replaceAll("_", "-")),
  );
  // Node hands NODE_V8_COVERAGE on to a child unless its environment has that key.
  const removed = Object.keys(env).filter((name) => BENDING.some((names) => names.test(name)));
  return { ...env, ...Object.fromEntries(removed.map((name) => [name, undefined])), NODE_OPTIONS: needed.join(" ") };
}

/** A preloaded module may be what finds the packages, as Yarn's is, or may instrument all code. So it stays, and is named. */
export function preloadWarnings(env: NodeJS.ProcessEnv = process.env): string[] {
  return nodeOptions(env.NODE_OPTIONS)
    .filter((option) => /^"?(-r|--(require|import|(experimental-)?loader))\b/.test(option) && !option.includes(".pnp."))
    .map((option) => `NODE_OPTIONS has ${option}, which runs in every measuring process and may change the times.`);
}
