/** Puts every hard matrix to every backend. Nothing is timed. */
import type { Precision } from "../backends/backend.js";
import { findBackend } from "../backends/registry.js";
import { inversion } from "../benchmarks/core/inversion.js";
import { seededRandom } from "../benchmarks/random.js";
import { selectCases } from "../benchmarks/select.js";
import { formula, graphOf } from "../language/formula.js";
import { general } from "../language/inputs.js";
import type { Options } from "../measure/options.js";
import type { Fault } from "../measure/protocol.js";
import { type LoadedBackend, withBackends } from "../measure/schedule/backends.js";
import { describeEnvironment } from "../measure/schedule/environment.js";
import type { Progress } from "../measure/schedule/rounds.js";
import { roundedTo } from "../reference/matrix.js";
import type { Environment } from "../results/schema.js";
import { type Judgement, type Problem, problemOf, worstOf } from "./judge.js";
import { conditioned, conditionNumbers, HARD_KINDS, type Kind, SPECTRA } from "./kinds.js";

/** Matrices for each row of the survey. */
const SAMPLES = 12;

export type AccuracyRow = {
  backend: string;
  precision: Precision;
  shape: string;
  kind: string;
  /** On the rows of the climb in condition number. */
  condition?: number;
} & (({ status: "ok" } & Judgement) | Fault);

export interface Accuracy {
  format: "matmark-accuracy";
  version: 1;
  environment: Environment;
  settings: { seed: number; samples: number };
  rows: AccuracyRow[];
}

async function answer(
  { supervisor }: LoadedBackend,
  kind: Kind,
  problems: Problem[],
  precision: Precision,
): Promise<({ status: "ok" } & Judgement) | Fault> {
  const n = problems[0].matrix.rows;
  const step = formula({
    name: kind.primitive,
    inputs: { a: general(n, n) },
    compute: ({ a }) => ({ inverse: a[kind.primitive]() }),
  });
  const ask = supervisor.beginCase();
  const reply = await ask(
    "respond",
    graphOf(step, "the survey's formula"),
    precision,
    problems.map(({ matrix }) => matrix.values.map(String)),
  );
  return reply.status === "ok"
    ? { status: "ok", ...worstOf(reply.responses.map((response, at) => problems[at].judge(response))) }
    : reply;
}

export async function surveyAccuracy(options: Options, onProgress: (progress: Progress) => void): Promise<Accuracy> {
  const cases = selectCases({ ...options, operation: [inversion.name] });
  return withBackends(options.backend.map(findBackend), options, async (backends, runtime) => {
    const rows: AccuracyRow[] = [];
    for (const [done, { shape, precision }] of cases.entries()) {
      onProgress({ share: done / cases.length, doing: `${shape} ${precision}` });
      const climb = SPECTRA.flatMap((spectrum) =>
        conditionNumbers(precision).map((condition) => ({ kind: conditioned(spectrum, condition), condition })),
      );
      for (const { kind, condition } of [
        ...climb,
        ...HARD_KINDS.map((hard) => ({ kind: hard, condition: undefined })),
      ]) {
        const random = seededRandom(options.seed, `${kind.name} ${condition} ${shape}`);
        const problems = Array.from({ length: SAMPLES }, () =>
          problemOf(kind, roundedTo(precision, kind.draw(random, Number.parseInt(shape, 10), precision)), precision),
        );
        const answers = await Promise.all(backends.map((backend) => answer(backend, kind, problems, precision)));
        rows.push(
          ...answers.map((each, at) => ({
            backend: backends[at].name,
            precision,
            shape,
            kind: kind.name,
            condition,
            ...each,
          })),
        );
      }
    }
    const environment = describeEnvironment(runtime, backends);
    return {
      format: "matmark-accuracy",
      version: 1,
      environment,
      settings: { seed: options.seed, samples: SAMPLES },
      rows,
    };
  });
}
