import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, inject, onTestFinished } from "vitest";
import { grpcurlCall } from "../interop/clients.js";
import { repoRoot, run, scratchFolder, spawnServer } from "../support/process.js";
import { userEnvironment } from "./install.js";
import { tools } from "./toolchains.js";

/** A folder that lasts as long as the test. */
export function testFolder() {
  const scratch = scratchFolder();
  onTestFinished(scratch.remove);
  return scratch.path;
}

export function emptyProject() {
  const project = join(testFolder(), "my project");
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), JSON.stringify({ private: true }));
  return project;
}

/**
 * A user's machine with these tools, and with no Python, make or compiler on its PATH. On Node 20, SQLite's installer
 * finds a prebuilt binary, as it would online.
 */
export function machine(...names) {
  const bin = testFolder();
  for (const name of names) symlinkSync(tools[name].path, join(bin, name.split("-")[0]));
  symlinkSync("/bin/sh", join(bin, "sh"));
  const env = { ...userEnvironment, ...inject("prebuiltSqlite"), PATH: bin, NO_COLOR: "1" };
  // pnpm's launchers use sed and the like.
  const runtimeEnv = { ...env, PATH: `${bin}${delimiter}${userEnvironment.PATH}` };
  return {
    env,
    runtimeEnv,

    /** Runs shell commands that have to succeed, and gives all that they and any install script printed. */
    async shell(commands, cwd, settings) {
      const { code, stdout, stderr } = await run(["sh", "-ec", commands], {
        cwd,
        env: { ...env, npm_config_foreground_scripts: "true", ...settings },
      });
      expect(code, stdout + stderr).toBe(0);
      return stdout + stderr;
    },

    serve: (cli, flags) => spawnServer(flags, { cli, env: runtimeEnv }),
  };
}

export const cliIn = (project) => [join(project, "node_modules/.bin/stubwire")];

/** Has the server compile a schema, and grpcurl call a method of it. */
export async function expectTypedCall(machine, cli) {
  const method = "/users.UserService/GetUser";
  const mocks = join(testFolder(), "mocks.json");
  writeFileSync(
    mocks,
    JSON.stringify([{ method, match_conditions: { user_id: 42 }, response: { id: 42, name: "Ada" } }]),
  );
  const server = await machine.serve(cli, ["--proto", join(repoRoot, "examples/typescript/protos"), "--mocks", mocks]);
  try {
    const { response } = await grpcurlCall({ id: "default", endpoint: server.grpcEndpoint }, method, { userId: 42 });
    // Only a schema makes userId mean user_id.
    expect(response).toMatchObject({ name: "Ada" });
  } finally {
    await server.stop();
  }
}
