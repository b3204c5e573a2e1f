import { execFileSync } from "node:child_process";
import { folderWith, matmark, ONE_CASE } from "./cli.js";

export const git = (cwd, ...args) =>
  execFileSync("git", ["-c", "user.name=Test", "-c", "user.email=test@example.com", ...args], {
    cwd,
    encoding: "utf8",
    stdio: "pipe",
  });

export function repository(files) {
  const folder = folderWith({ ".gitignore": "out\nbuilt\nnode_modules\n", ...files });
  git(folder, "init", "-b", "main");
  git(folder, "add", ".");
  git(folder, "commit", "-m", "base");
  return folder;
}

export const regress = (folder, args, env) => matmark(["regress", ...ONE_CASE, "--budget", "0", ...args], folder, env);
export const verdicts = (run) =>
  run.json("out/comparison.json").rows.map(({ backend, verdict }) => `${backend} ${verdict}`);
