import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { describeAncestry } from "../../src/git.js";
import { commitRange, evenlySpaced } from "../../src/history/range.js";
import { inCommitOrder } from "../../src/results/run-order.js";
import { folderWith } from "../support/cli.js";
import { git, repository } from "../support/repositories.js";

// base - one (v1.0) - two - merge - last, with side1 - side2 (on-side) merged, and stray never merged.
const top = repository({});
const commit = (subject, ...flags) => git(top, "commit", "--allow-empty", "-m", subject, ...flags);
commit("one", "--date=2030-01-01");
git(top, "tag", "-a", "v1.0", "-m", "first");
git(top, "switch", "-c", "side");
commit("side1");
commit("side2");
git(top, "tag", "on-side");
git(top, "switch", "-c", "stray", "v1.0");
commit("stray");
git(top, "switch", "main");
commit("two", "--date=2001-01-01");
git(top, "merge", "--no-ff", "-m", "merge", "side");
commit("last\n\nA body.");

const rangeOf = (given, folder = top) => commitRange({ top: folder }, given);
const shallow = (depth) => {
  const folder = folderWith();
  git(folder, "clone", `--depth=${depth}`, `file://${top}`, "clone");
  return join(folder, "clone");
};

describe("a range", () => {
  it.each([
    ["v1.0..HEAD", "one two merge last"],
    ["v1.0..", "one two merge last"],
    ["HEAD~1", "base one two merge"],
    ["on-side..main", "side2 two merge last", /merged branch/],
    ["stray..main", "one two merge last", /no ancestor/],
  ])("%s follows first parents, whatever the dates", (given, subjects, warning) => {
    const { points, warnings } = rangeOf(given);
    expect(points.map(({ subject }) => subject).join(" ")).toBe(subjects);
    expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  });

  it("has whole ids, and tags", () => {
    const id = git(top, "rev-parse", "v1.0^{commit}").trim();
    expect(rangeOf("v1.0..HEAD").points[0]).toEqual({ id, subject: "one", position: 0, tags: ["v1.0"] });
  });

  it.each([
    ["HEAD..v1.0", "did you mean v1.0..HEAD?"],
    ["HEAD..HEAD", "no commit after its start"],
    ["v1.0...HEAD", "two dots"],
    ["v9..HEAD", '"v9" in the range is not a commit'],
    ["--all..HEAD", '"--all" in the range is not a commit'],
  ])("%s is refused", (given, cause) => expect(() => rangeOf(given)).toThrow(cause));

  it("needs a repository", () => expect(() => rangeOf("a..b", folderWith())).toThrow("needs a git repository"));

  it("says how to fetch what a shallow clone lacks, and needs no more than the range", () => {
    const clone = shallow(2);
    expect(rangeOf("HEAD~1..HEAD", clone).points).toHaveLength(2);
    expect(() => rangeOf("HEAD~3..HEAD", clone)).toThrow("git fetch --unshallow");
    git(clone, "fetch", "--depth=1", "origin", "tag", "v1.0");
    expect(() => rangeOf("v1.0..HEAD", clone)).toThrow("git fetch --unshallow");
  });

  it("has points at both ends, and none twice", () => {
    expect([evenlySpaced(3, 10), evenlySpaced(8, 2), evenlySpaced(8, 0)]).toEqual([[0, 5, 10], [0, 1, 2], [0]]);
  });
});

describe("stored runs", () => {
  const orderOf = (...environments) => {
    // Each was measured after the one before it here.
    const given = environments.map((each, at) => ({ environment: { ...each, time: `2026-01-0${at + 1}` } }));
    const { runs, order } = inCommitOrder(given);
    return `${runs.map(({ environment }) => environment.commit).join(" ")} by ${order}`;
  };

  it("record their commit's place, in a shallow clone too", () => {
    const commitParents = [git(top, "rev-parse", "HEAD~1").trim()];
    const commitTime = new Date(git(top, "log", "-1", "--format=%cI").trim()).toISOString();
    expect(describeAncestry(top)).toEqual({ commitDepth: 7, commitParents, commitTime });
    const clone = shallow(1);
    git(clone, "tag", "v2.0");
    expect(describeAncestry(clone)).toEqual({ commitParents, commitTime, tags: ["v2.0"] });
    expect(describeAncestry(folderWith())).toBeUndefined();
  });

  it("put a parent before its child, though it was measured later", () => {
    const at = (commit, commitDepth) => ({ commit, commitDepth });
    expect(orderOf(at("c", 9), at("a-dirty", 2), at("a", 2), at("b", 5))).toBe("a a-dirty b c by ancestry");
    const rebased = (commit, parent) => ({ commit, commitParents: [parent], commitTime: "2025-01-01" });
    expect(orderOf(rebased("c", "b"), rebased("a", "z"), rebased("b", "a"))).toBe("a b c by ancestry");
  });

  it("fall back on the commits' dates, and then on when they were measured", () => {
    const [a, c] = [
      { commit: "a", commitTime: "2025-01-01" },
      { commit: "c", commitTime: "2025-03-01" },
    ];
    expect(orderOf(c, a)).toBe("a c by dates");
    expect(orderOf(c, { commit: "old" }, a)).toBe("c old a by measured");
  });
});
