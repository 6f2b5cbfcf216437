import { delimiter, join } from "node:path";
import { stdoutOf } from "../interop/clients.js";
import { repoRoot, run } from "../support/process.js";

/**
 * Undoes what `npm run` and Vitest add to the environment. An install that found the checkout's tools on its PATH could
 * pass here and fail for a user.
 */
export const userEnvironment = {
  ...Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => /^(npm_(package|lifecycle)_|npm_config_local_prefix$|NODE_ENV$|NODE_PATH$|VITEST)/.test(name))
      .map((name) => [name, undefined]),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.endsWith(join("node_modules", ".bin")))
    .join(delimiter),
};

/** Runs a command that has to succeed, as a user would, and gives its standard output. */
export async function runAsUser(command, { cwd, env } = {}) {
  return stdoutOf(await run(command, { cwd, env: { ...userEnvironment, ...env } }));
}

/** Clones the last commit: like a user, this suite does not see changes that are not committed. */
export async function cloneInto(folder) {
  await runAsUser(["git", "clone", "--quiet", repoRoot, folder]);
  return folder;
}
