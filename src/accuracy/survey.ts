/** Puts every hard matrix to every backend. Nothing is timed. */
import type { Precision } from "../backends/backend.js";
import { findBackend, NATIVE } from "../backends/registry.js";
import { obtainBackends } from "../backends/releases.js";
import { inversion } from "../benchmarks/core/inversion.js";
import { type Random, seededRandom } from "../benchmarks/random.js";
import { checkNames, selectCases } from "../benchmarks/select.js";
import { type Case, caseName } from "../benchmarks/trial.js";
import { formula, graphOf, type NamedOutputs } from "../language/formula.js";
import { general } from "../language/inputs.js";
import type { Options } from "../measure/options.js";
import type { Fault } from "../measure/protocol.js";
import { type LoadedBackend, warningsAbout, withBackends } from "../measure/schedule/backends.js";
import { describeEnvironment } from "../measure/schedule/environment.js";
import type { Progress } from "../measure/schedule/rounds.js";
import { TIMED_OUT } from "../measure/schedule/supervisor.js";
import { type NumberGrid, roundedTo } from "../reference/matrix.js";
import type { Environment } from "../results/schema.js";
import { UsageError } from "../usage-error.js";
import { DECOMPOSERS, type Decomposition, decompositionProblem, kindsFor } from "./decompositions.js";
import { type Judgement, type Problem, problemOf, worstOf } from "./judge.js";
import { conditioned, conditionNumbers, HARD_KINDS, type Kind, SPECTRA } from "./kinds.js";

/** Matrices for each row of the survey. */
const SAMPLES = 12;

export type AccuracyRow = {
  backend: string;
  precision: Precision;
  shape: string;
  kind: string;
  /** On the rows of a decomposition. */
  operation?: string;
  /** On the rows of the climb in condition number. */
  condition?: number;
} & Verdict;

export interface Accuracy {
  format: "matmark-accuracy";
  version: 1;
  environment: Environment;
  settings: { seed: number; samples: number };
  rows: AccuracyRow[];
}

/** One line of a table, at one size. */
interface Question {
  kind: string;
  condition?: number;
  operation?: string;
  primitive: Kind["primitive"] | Decomposition;
  problem(random: Random): Problem;
  /** Whether running out of time is a finding, and no fault. */
  mayHang?: boolean;
}

function questionsFor({ operation: { name }, shape, precision }: Case): Question[] {
  const drawn = (kind: Pick<Kind, "draw">, random: Random): NumberGrid =>
    roundedTo(precision, kind.draw(random, Number.parseInt(shape, 10), precision));
  const [, primitive] = Object.entries(DECOMPOSERS).find(([operation]) => operation === name) ?? [];
  if (primitive) {
    return kindsFor(primitive).map((kind, at) => ({
      kind: kind.name,
      operation: name,
      primitive,
      problem: (random) => decompositionProblem(primitive, drawn(kind, random), precision),
      mayHang: at > 0,
    }));
  }
  const inverting = (kind: Kind, condition?: number): Question => ({
    kind: kind.name,
    condition,
    primitive: kind.primitive,
    problem: (random) => problemOf(kind, drawn(kind, random), precision),
  });
  const climb = SPECTRA.flatMap((spectrum) =>
    conditionNumbers(precision).map((condition) => inverting(conditioned(spectrum, condition), condition)),
  );
  return [...climb, ...HARD_KINDS.map((kind) => inverting(kind))];
}

/** Of the timeout. A dozen small decompositions take milliseconds, and several libraries never end on NaN. */
const HANG_SHARE = 1 / 8;

type Verdict = ({ status: "ok" } & Judgement) | Fault;

async function answer(
  { supervisor }: LoadedBackend,
  question: Question,
  problems: Problem[],
  precision: Precision,
): Promise<Verdict> {
  const [{ primitive, mayHang }, n] = [question, problems[0].matrix.rows];
  const step = formula({
    name: primitive,
    inputs: { a: general(n, n) },
    compute: ({ a }): NamedOutputs =>
      primitive === "invert" || primitive === "invertSpd" ? { inverse: a[primitive]() } : a[primitive](),
  });
  const ask = supervisor.beginCase(supervisor.host.timeoutSeconds * (mayHang ? HANG_SHARE : 1));
  const reply = await ask(
    "respond",
    graphOf(step, "the survey's formula"),
    precision,
    problems.map(({ matrix }) => matrix.values.map(String)),
  );
  if (reply.status === "ok")
    return { status: "ok", ...worstOf(reply.responses.map((response, at) => problems[at].judge(response))) };
  return reply;
}

const isLate = (verdict: Verdict): boolean => verdict.status === "failed" && verdict.reason.startsWith(TIMED_OUT);
const HUNG: Verdict = { status: "ok", outcome: "hung", pass: false };

const SURVEYED = [inversion.name, ...Object.keys(DECOMPOSERS)];

export async function surveyAccuracy(
  options: Options,
  onProgress: (progress: Progress) => void,
  warn: (line: string) => void,
): Promise<Accuracy> {
  if (options.runtime === NATIVE)
    throw new UsageError("accuracy surveys JavaScript backends; it has no native runtime");
  checkNames("operation", options.operation, SURVEYED, `; accuracy covers ${SURVEYED.join(", ")}`);
  if (options.shape.includes("1x1")) throw new UsageError("a 1x1 matrix is never ill-conditioned; give 2x2 or larger");
  const cases = selectCases({ ...options, operation: options.operation.length > 0 ? options.operation : SURVEYED });
  const say = (doing: string): void => onProgress({ share: 0, doing });
  const sources = await obtainBackends(options.backend, findBackend, { ...options, say });
  return withBackends(sources, options, async (backends, { runtime }) => {
    warningsAbout(backends, runtime).forEach(warn);
    const rows: AccuracyRow[] = [];
    for (const [done, one] of cases.entries()) {
      const { shape, precision } = one;
      onProgress({ share: done / cases.length, doing: caseName(one) });
      for (const question of questionsFor(one)) {
        const { kind, condition, operation } = question;
        const random = seededRandom(options.seed, `${kind} ${condition} ${shape}`);
        const problems = Array.from({ length: SAMPLES }, () => question.problem(random));
        // Nothing is worse than a hang, and each costs seconds, so larger sizes are not tried after one.
        const hung = rows.filter(
          (row) =>
            row.status === "ok" &&
            row.outcome === "hung" &&
            row.kind === kind &&
            row.operation === operation &&
            row.precision === precision,
        );
        const asked = backends.filter(({ name }) => !hung.some(({ backend }) => backend === name));
        const answers = await Promise.all(asked.map((backend) => answer(backend, question, problems, precision)));
        // The backends have been at work all at once. One that ran out of time is asked again alone.
        for (const [at, each] of answers.entries())
          if (isLate(each)) answers[at] = await answer(asked[at], question, problems, precision);
        rows.push(
          ...answers.map((each, at) => ({
            backend: asked[at].name,
            precision,
            shape,
            kind,
            condition,
            operation,
            ...(question.mayHang && isLate(each) ? HUNG : each),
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
