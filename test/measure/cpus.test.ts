import { randomUUID } from "node:crypto";
import { expect, it } from "vitest";
import { rankCpus } from "../../src/measure/runtimes/cpus.js";
import { claimFirstFree, usableCpus } from "../../src/measure/runtimes/pin.js";

/** Four CPUs, of which those in `busy` work through the wait. */
async function ranked(files, busy = [], allowed = "0-3") {
  let ticks = 0;
  const line = (id) => `cpu${id} ${busy.includes(id) ? ticks : 0} 0 7 ${busy.includes(id) ? 0 : ticks} 0 0 0 0 0 0`;
  const read = (path) =>
    ({
      "/proc/self/status": `Cpus_allowed_list:\t${allowed}\n`,
      "/proc/stat": [0, 1, 2, 3].map(line).join("\n"),
      ...files,
    })[path] ?? "";
  const wait = async () => {
    ticks += 10;
  };
  return (await rankCpus(read, wait)).map(({ id }) => id);
}
const each = (file, values) =>
  Object.fromEntries(values.map((value, id) => [`/sys/devices/system/cpu/cpu${id}/${file}`, `${value}\n`]));

it("prefers an idle CPU, and the last of those", async () => {
  expect(await ranked({})).toEqual([3, 2, 1, 0]);
  expect(await ranked({}, [3, 1])).toEqual([2, 0, 3, 1]);
  expect(await ranked({}, [], "0,2")).toEqual([2, 0]);
});

it("counts a CPU as busy if the other thread of its core is", async () => {
  expect(await ranked(each("topology/thread_siblings_list", ["0,2", "1,3", "0,2", "1,3"]), [1])).toEqual([2, 0, 3, 1]);
});

it("passes over efficiency cores, unless it may use no others", async () => {
  const hybrid = { "/sys/devices/cpu_atom/cpus": "2-3\n" };
  expect(await ranked(hybrid)).toEqual([1, 0]);
  expect(await ranked(hybrid, [], "2-3")).toEqual([3, 2]);
  expect(await ranked(each("cpu_capacity", [1024, 1000, 400, 400]))).toEqual([1, 0]);
  expect(await ranked(each("cpufreq/cpuinfo_max_freq", [5.1e6, 3.3e6, 5e6, 3.3e6]))).toEqual([2, 0]);
});

it("prepares on no core that another run measures on", () => {
  const files = {
    "/proc/self/status": "Cpus_allowed_list:\t0-3\n",
    ...each("topology/thread_siblings_list", ["0,2", "1,3", "0,2", "1,3"]),
  };
  const usable = (sockets) => usableCpus(3, (path) => ({ ...files, "/proc/net/unix": sockets })[path] ?? "");
  expect(usable("0001 01 42 @matmark-core-1@@@\n")).toEqual({ ids: [0, 1, 2, 3], isAll: true });
  expect(usable("0001 01 42 @matmark-core-1\n0001 01 43 @matmark-core-0\n")).toEqual({ ids: [1, 3], isAll: false });
});

it.runIf(process.platform === "linux")(
  "gives runs that start together a core each, and says when it cannot",
  async () => {
    const [cpus, name] = [[1, 0].map((id) => ({ id, core: id, busy: 0 })), randomUUID()];
    const claims = await Promise.all([0, 1, 2].map(() => claimFirstFree(cpus, name)));
    expect(claims.map(({ id, shared }) => [id, shared])).toEqual([
      [1, false],
      [0, false],
      [1, true],
    ]);
    for (const claim of claims) claim.release();
    const later = await claimFirstFree([{ id: 1, core: 1, busy: 0.9 }, ...cpus], name);
    expect(later).toMatchObject({ id: 1, shared: true });
    later.release();
  },
);
