import { shuffle } from "simple-statistics";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/benchmarks/random.js";
import { compiledToC, TOOLCHAINS } from "./programs.js";
import { SUBJECTS } from "./subjects.js";

// Compiling takes seconds, so each subject is dealt to one toolchain in one precision. C_SHARE=100 gives each all of them.
const SHARE = Number(process.env.C_SHARE ?? 1);
const random = seededRandom(Number(process.env.C_SEED ?? 1), "toolchains");
const HANDS = ["f64", "f32"].flatMap((precision) =>
  shuffle(TOOLCHAINS, random).map((toolchain) => ({ toolchain, precision })),
);
const DEALT = shuffle(SUBJECTS, random).flatMap((subject, at) =>
  HANDS.slice(0, SHARE).map((_, turn) => ({ subject, ...HANDS[(at * SHARE + turn) % HANDS.length] })),
);

describe.each(TOOLCHAINS)("with $name", (toolchain) => {
  const own = DEALT.filter((each) => each.toolchain === toolchain);
  const built = [];
  /** Two formulas go in each program. */
  async function runnerAt(at) {
    const pair = own.slice(at - (at % 2), at - (at % 2) + 2);
    built[at >> 1] ??= compiledToC(
      pair.map(({ subject, precision }) => [subject.formula, precision]),
      toolchain,
    );
    return (await built[at >> 1])[at % 2];
  }

  for (const [at, { subject, precision }] of own.entries()) {
    it.skipIf(toolchain.isMissing)(`gets ${subject.name} right in ${precision}, in all three calls`, async () => {
      const run = await runnerAt(at);
      // A formula that is too large for blocks has one lane.
      expect([1, toolchain.bytes / (precision === "f64" ? 8 : 4)]).toContain(run.lanes);
      subject.check(run, precision);
    });
  }
});
