import { withoutGitPlaces } from "../git.js";
import { runInGroup } from "../process-group.js";

/** Runs the user's build command in a shell, and says how it failed if it did. Its output goes to standard error. */
export async function runBuild(command: string, cwd: string, signal?: AbortSignal): Promise<string | undefined> {
  const env = withoutGitPlaces();
  const { failure } = await runInGroup(command, [], { cwd, env, signal, shell: true, stdio: ["ignore", 2, 2] });
  return failure && `"${command}" ended with ${failure}`;
}
