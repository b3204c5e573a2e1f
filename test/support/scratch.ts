// The test runner's global set-up: one folder for all that the tests write, removed at the end.
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export default function setup(project) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "matmark test ")));
  project.provide("scratch", scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
