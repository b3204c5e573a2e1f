/** A backend that is a C++ header: one that comes with matmark, or the user's. */

import { execFile } from "node:child_process";
import { basename, extname } from "node:path";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import { PRECISIONS, type Precision } from "../../backends/backend.js";
import type { Trial } from "../../benchmarks/trial.js";
import type { Graph } from "../../language/graph.js";
import type { Calls } from "../../results/calls.js";
import { messageOf } from "../../usage-error.js";
import { CaseFault } from "../fault.js";
import type { BackendInfo, Manner } from "../protocol.js";
import { mannerOf } from "../translate/approach.js";
import type { Translation } from "../translate/step-by-step.js";
import type { Builder } from "./builder.js";
import { type LoopBody, loopSource, openSource, outputPools } from "./loop-source.js";
import { probeSource, translated } from "./members.js";
import { type BuiltCase, type NativeBackend, sharedInputs } from "./native-backend.js";
import { asInput, memberCall, stepSource } from "./step-source.js";

const PROBE_SECONDS = 20;

function mannerFor(way: string | Translation): Manner {
  if (typeof way === "string") return { fused: true };
  if (way.stretches.length > 0) way.list.composed.push("scalar work in plain C++");
  return mannerOf(way.list);
}

function wholeStep(member: string, { outputs, inputs }: Graph): LoopBody & { helpers: string } {
  const given = inputs.map(({ kind }, at) =>
    kind === "scalar" ? `T(B::at(a${outputs.length + at}, 0, 0))` : asInput(`a${outputs.length + at}`),
  );
  return { helpers: "", before: [], lines: [memberCall(member, [...outputs.map((_, at) => `a${at}`), ...given])] };
}

export class HeaderBackend implements NativeBackend {
  private readonly known = new Map<string, boolean>();
  /** The questions that the next probe will answer together, since each probe costs a reading of the library. */
  private asked?: { expressions: Set<string>; answered: Promise<void> };

  constructor(
    private readonly builder: Builder,
    private readonly header: string,
    private readonly variants: (members: string[]) => string[] = () => ["Backend"],
  ) {}

  files = (): Promise<string[]> => this.builder.files();

  private async probe(expressions: string[]): Promise<string[]> {
    const program = await this.builder.build(probeSource(expressions), "program");
    const { stdout } = await promisify(execFile)(program, {
      timeout: 1000 * PROBE_SECONDS,
      killSignal: "SIGKILL",
    }).catch((error) => {
      const cause = error.signal
        ? `was killed by ${error.signal}`
        : messageOf(error).trim().split("\n").at(-1)?.replace(program, "it");
      throw new CaseFault("failed", `a program that only includes it does not run: ${cause}`);
    });
    const [answers, ...about] = stdout.split("\n").slice(-3);
    for (const [at, expression] of expressions.entries()) this.known.set(expression, answers[at] === "1");
    return about;
  }

  /** A header that does not compile is named after its file, and fails in every case. */
  async describe(): Promise<BackendInfo> {
    const [name, version] = await this.probe([]).catch((error) => {
      if (error instanceof CaseFault) return [];
      throw error;
    });
    return {
      name: name || basename(this.header, extname(this.header)),
      version: version || undefined,
      precisions: [...PRECISIONS],
      batch: 1,
    };
  }

  private async learn(expressions: string[]): Promise<void> {
    await this.probe([]);
    const together = async (all: Set<string>): Promise<void> => {
      await setImmediate();
      this.asked = undefined;
      await this.probe([...all].sort());
    };
    if (this.asked === undefined) {
      const all = new Set<string>();
      this.asked = { expressions: all, answered: together(all) };
    }
    for (const expression of expressions) this.asked.expressions.add(expression);
    // A question that breaks the build must cost only its own case.
    await this.asked.answered.catch(() => this.probe(expressions));
  }

  /** What is not known yet counts as missing, so that one pass comes upon every other way too. */
  private async wayFor(graph: Graph, precision: Precision): Promise<string | Translation> {
    for (;;) {
      const unknown = new Set<string>();
      const knows = (expression: string): boolean => this.known.get(expression) ?? !unknown.add(expression);
      try {
        const way = translated(graph, precision, knows);
        if (unknown.size === 0) return way;
      } catch (error) {
        if (unknown.size === 0) throw error;
      }
      await this.learn([...unknown]);
    }
  }

  async manner(graph: Graph, precision: Precision): Promise<Manner> {
    return mannerFor(await this.wayFor(graph, precision));
  }

  async build(trial: Trial, calls: Calls): Promise<BuiltCase> {
    const { graph, precision } = trial;
    const [way, shared] = [await this.wayFor(graph, precision), sharedInputs(trial)];
    const step = typeof way === "string" ? wholeStep(way, graph) : stepSource(graph, precision, way);
    const members = typeof way === "string" ? [way] : way.list.calls.map(({ factory }) => factory);
    const pools = [...outputPools(trial, calls), ...graph.inputs.map((size, at) => ({ ...size, varies: !shared[at] }))];
    const loops = this.variants(members).map((backend) => `MatmarkLoop<${backend}>`);
    // Each case is compiled apart: with several sizes in one source, Eigen's inverses are a quarter slower.
    const source = [
      "#include <utility>",
      step.helpers,
      loopSource("MatmarkLoop", precision, pools, step, true),
      openSource(loops),
    ];
    const addon = await this.builder.build(source.join("\n"), "addon");
    return {
      addon,
      variants: [...loops.keys()],
      batch: 1,
      manner: mannerFor(way),
      calls: members.map((factory) => ({ factory })),
    };
  }
}
