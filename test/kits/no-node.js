// A machine that has all that this one has, but for Node.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, expect } from "vitest";
import { userEnvironment } from "../package/install.js";
import { repoRoot, run, scratchFolder } from "../support/process.js";

const FROM_NODE = /^(node|nodejs|npm|npx|stubwire)$/;

/** `first` are folders to put ahead on its PATH. */
export function machineWithoutNode(...first) {
  const [bin, home] = [scratchFolder(), scratchFolder()];
  afterAll(() => [bin, home].forEach(({ remove }) => void remove()));
  const seen = new Set();
  for (const folder of userEnvironment.PATH.split(delimiter).filter(existsSync))
    for (const name of readdirSync(folder))
      if (!FROM_NODE.test(name) && seen.size < seen.add(name).size)
        symlinkSync(join(folder, name), join(bin.path, name));
  const env = { ...userEnvironment, PATH: [...first, bin.path].join(delimiter) };

  /** Gives the exit code and all the output. */
  async function attempt(commands, cwd, more) {
    const { code, stdout, stderr } = await run(["bash", "-ec", `if command -v node; then exit 9; fi\n${commands}`], {
      cwd,
      env: { ...env, ...more },
    });
    return { code, output: stdout + stderr };
  }

  return {
    env,
    home: home.path,
    attempt,
    async shell(...given) {
      const { code, output } = await attempt(...given);
      expect(code, output).toBe(0);
      return output;
    },
    /** A copy of one of the checkout's folders, outside it. */
    project(source) {
      const folder = join(home.path, source.replaceAll("/", "-"));
      cpSync(join(repoRoot, source), folder, { recursive: true });
      return folder;
    },
  };
}

export function deleteProtoFiles(folder) {
  const found = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".proto"));
  expect(found).not.toEqual([]);
  for (const name of found) rmSync(join(folder, name));
}

/** Gives what `action` does, while one piece of a file's text is replaced. */
export async function withEdit(file, from, to, action) {
  const original = readFileSync(file, "utf8");
  expect(original).toContain(from);
  writeFileSync(file, original.replace(from, to));
  return action().finally(() => writeFileSync(file, original));
}

/** A command that stands in for stubwire, and what tells whether the server that it started last has ended. */
export function watchedServer(folder, real) {
  const [command, pidFile] = [join(folder, "watched"), join(folder, "pid")];
  writeFileSync(command, `#!/bin/sh\necho $$ > '${pidFile}'\nexec '${real}' "$@"\n`, { mode: 0o755 });
  async function hasEnded() {
    const { stdout } = await run(["ps", "-o", "stat=", "-p", readFileSync(pidFile, "utf8").trim()]);
    // Where nothing reaps orphans, it stays a zombie.
    return /^(Z.*)?$/.test(stdout.trim());
  }
  return { env: { STUBWIRE_BIN: command }, hasEnded };
}

export const VERIFY_REPORT =
  /Expected exactly 1 call of \/users.UserService\/GetUser, but found 0[\s\S]*user_id: expected 43, actual 42/;
