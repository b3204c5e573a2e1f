import { chmodSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { builtInFile } from "../../dist/backends/registry.js";
import { openRuntime } from "../../dist/measure/runtimes/open.js";
import { readOrNothing } from "../../dist/paths.js";
import { expectUsageError, folderWith, matmark, ONE_CASE } from "../support/cli.js";
import { runtimesAmong } from "../support/programs.js";

const read = (pid, name) => readOrNothing(`/proc/${pid}/${name}`);

afterEach(() => vi.unstubAllEnvs().restoreAllMocks());

describe.runIf(process.platform === "linux").each(runtimesAmong("chromium", "firefox"))("%s", (name, missing) => {
  it.skipIf(missing)("gives each worker a process that can be pinned, and leaves nothing behind", async () => {
    const temporary = folderWith();
    vi.stubEnv("TMPDIR", temporary).stubEnv("HOME", temporary).stubEnv("XDG_CACHE_HOME", temporary);
    // So Chromium is tried with its sandbox first, which it refuses under root.
    vi.spyOn(process, "getuid").mockReturnValue(1000);
    const runtime = await openRuntime(name);
    const pids = () => readdirSync("/proc").filter(Number);
    const [group] = pids()
      .filter((pid) => read(pid, "cmdline").includes(temporary))
      .map((pid) => read(pid, "stat").split(") ")[1].split(" ")[2]);
    const inGroup = () => pids().filter((pid) => RegExp(`\\) [^Z] \\d+ ${group} `).test(read(pid, "stat")));
    const pages = () => inGroup().filter((pid) => /type=renderer|\btab\b/.test(read(pid, "cmdline")));
    async function started(file) {
      const before = pages();
      const worker = await runtime.launch({ file });
      const described = worker.send("describe", {}).catch(({ message }) => message);
      await expect.poll(() => pages().some((pid) => !before.includes(pid)), { timeout: 60_000 }).toBe(true);
      return { worker, described, pid: pages().findLast((pid) => !before.includes(pid)) };
    }
    try {
      const first = await started(builtInFile("naive"));
      const crashing = await started(builtInFile("naive"));
      const hanging = await started(join(folderWith({ "hangs.mjs": "for (;;);" }), "hangs.mjs"));
      await Promise.all([first.described, crashing.described]);

      const cpu = /Cpus_allowed_list:\s*(\d+)/.exec(read("self", "status"))[1];
      expect(await runtime.pin([Number(cpu)])).toBe(true);
      expect(read(first.pid, "status")).toContain(`Cpus_allowed_list:\t${cpu}\n`);

      process.kill(Number(crashing.pid), "SIGKILL");
      await expect(crashing.worker.send("describe", {})).rejects.toThrow("its page crashed");
      await Promise.all([hanging.worker.stop(), crashing.worker.stop()]);
      await expect.poll(pages, { timeout: 60_000 }).not.toContain(hanging.pid);
      expect(await first.worker.send("describe", {})).toMatchObject({ name: "naive" });
    } finally {
      await runtime.close();
    }
    await expect.poll(inGroup, { timeout: 60_000 }).toEqual([]);
    expect(readdirSync(temporary)).toEqual([]);
  });

  it.each([
    ["echo 'Error: no libgtk' >&2", "Error: no libgtk"],
    [
      "echo 'Running as root is not supported.' >&2; echo '(It is owned by me.)' >&2",
      "not supported. (It is owned by me.)",
    ],
    ["echo 'Your profile cannot be loaded.'", "Your profile cannot be loaded."],
  ])("says why it did not start: %s", async (script, cause) => {
    const folder = folderWith({ browser: `#!/bin/sh\n${script}; exit 3` });
    chmodSync(join(folder, "browser"), 0o755);
    const env = { [`MATMARK_${name.toUpperCase()}`]: join(folder, "browser") };
    const run = await matmark(["run", "--runtime", name, ...ONE_CASE], folder, env);
    expectUsageError(run, /did not start \(it exited with code 3: /);
    expect([run.stderr.includes(cause), run.stderr.includes("install")]).toEqual([true, false]);
    expect(existsSync(join(folder, "out/results.json"))).toBe(false);
  });
});
