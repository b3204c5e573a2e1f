import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { withOutputFolder } from "../../src/output-folder.js";
import { readOrNothing } from "../../src/paths.js";
import { backendSource, expectUsageError, folderWith, matmark, ONE_CASE, ROOT, start } from "../support/cli.js";
import { repository } from "../support/repositories.js";
import { document, timed } from "../support/results.js";

const NAIVE = ["run", ...ONE_CASE, "--backend", "naive"];
const POLLING = { timeout: 60_000 };

describe.runIf(process.platform === "linux")("while a backend is in an endless loop", () => {
  const isAlive = (pid) => /\) [^Z]/.test(readOrNothing(`/proc/${pid}/stat`));

  it.each([[["run"]], [["regress", "--base", "HEAD"]]])(
    "a second %j into its folder is refused, and SIGKILL leaves nothing behind",
    async (command) => {
      const [pids, temporary] = [folderWith(), folderWith()];
      const endless = `fs.writeFileSync(${JSON.stringify(`${pids}/`)} + process.pid, ""); for (;;);`;
      const folder = repository({ "b.mjs": `import fs from "node:fs"; ${backendSource("b", endless)}` });
      const args = [...command, ...ONE_CASE, "--timeout", "100", "--backend", "b.mjs"];
      const { child, done } = start(args, folder, { TMPDIR: temporary });
      await expect.poll(() => readdirSync(pids).length, POLLING).toBeGreaterThan(0);
      expectUsageError(await matmark(args, folder), /"out": another run is writing there/);
      child.kill("SIGKILL");
      await done;
      await expect.poll(() => [...readdirSync(pids).filter(isAlive), ...readdirSync(temporary)], POLLING).toEqual([]);
      if (command[0] === "run") expect((await matmark(NAIVE, folder)).code).toBe(0);
    },
  );
});

it("gives two commands of one second a folder each, and leaves none that is empty", async () => {
  const [before, folder] = [process.cwd(), folderWith()];
  process.chdir(folder);
  try {
    const paths = await withOutputFolder(undefined, ["a"], (first) =>
      withOutputFolder(undefined, ["a"], (second) => [first.path, second.path]),
    );
    expect([new Set(paths).size, readdirSync(folder)]).toEqual([2, []]);
  } finally {
    process.chdir(before);
  }
});

describe.runIf(process.platform === "linux")("on a disk that fills up", () => {
  /** No file may grow beyond so many blocks of 512 bytes. */
  const cramped = (blocks, line, cwd) =>
    spawnSync(
      "sh",
      ["-c", `ulimit -f ${blocks}; exec "$0" "$1" ${line}`, process.execPath, join(ROOT, "dist/cli/main.js")],
      {
        cwd,
        encoding: "utf8",
      },
    );

  it("a run prints its table, keeps its results, and leaves no older report beside them", () => {
    const folder = folderWith({ "out/report.html": "older" });
    const { status, stdout, stderr } = cramped(200, NAIVE.join(" "), folder);
    expect([status, readdirSync(join(folder, "out"))]).toEqual([2, ["results.csv", "results.json"]]);
    expect(stdout).toContain("ns per matrix");
    expect(stderr).toMatch(/matmark: .*report\.html was not written/);
    expect(stderr).not.toContain("Wrote");
  });

  it.each(["/dev/full", "cut.json"])("export to %s is exit 2 with the cause", (target) => {
    const results = Array.from({ length: 50 }, (_, at) => timed(`b${at}`, 1));
    const folder = folderWith({ "in.json": JSON.stringify(document(results)) });
    const { status, stdout, stderr } = cramped(2, `export in.json --format json > ${target}`, folder);
    expectUsageError({ code: status, stdout, stderr }, /^matmark: cannot write to standard output: E(NOSPC|FBIG)/);
  });
});
