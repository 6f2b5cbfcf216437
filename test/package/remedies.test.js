import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { run, SERVE } from "../support/process.js";
import { cloneInto } from "./install.js";
import { cliIn, emptyProject, expectTypedCall, machine, testFolder } from "./machine.js";

const tarball = inject("tarball");

/** Expects a start to fail for `reason`, runs what the message says to, and expects a typed call to be served. */
async function expectCure(user, cli, reason, settings) {
  const { code, stderr } = await run([...cli, ...SERVE], { env: user.runtimeEnv, timeout: 60_000 });
  expect(stderr).toMatch(/^stubwire: Cannot load SQLite\. /);
  expect(stderr).toContain(reason);
  expect(code).toBe(1);

  const [, folder = testFolder(), command] = stderr.match(/^(?:In (.+), run|Run):\n {2}(.+)$/m);
  await user.shell(command, folder, { ...user.runtimeEnv, ...settings });

  await expectTypedCall(user, cli);
}

test.each([
  ["node-20", "npm-11", "npm install --ignore-scripts", "has no binary for this Node"],
  ["node-20", "npm-11", "npm install --omit=optional", "is not installed"],
  ["node-20", "pnpm-12", "pnpm add", "is not installed"],
  // These leave a 13, which would crash Node 20.
  ["node-24", "npm-11", "npm install", "is not installed"],
  ["node-24", "pnpm-12", "pnpm add", "is not installed"],
])("Node 20 says what to run after %s with %s ran `%s`", async (node, manager, install, reason) => {
  const project = emptyProject();
  await machine(node, manager).shell(`${install} ${tarball}`, project);

  await expectCure(machine("node-20", manager), cliIn(project), reason);
});

test("Node 20 says what to run when a global install was made on Node 24", async () => {
  const prefix = testFolder();
  const settings = { npm_config_prefix: prefix };
  await machine("node-24", "npm-11").shell(`npm install --global ${tarball}`, prefix, settings);

  await expectCure(machine("node-20", "npm-11"), [join(prefix, "bin/stubwire")], "is not installed", settings);
});

test("Node 20 says what to run when the binary is not one that it can load", async () => {
  const user = machine("node-20", "npm-11");
  const project = emptyProject();
  await user.shell(`npm install --ignore-scripts ${tarball}`, project);
  const release = join(project, "node_modules/better-sqlite3/build/Release");
  mkdirSync(release, { recursive: true });
  writeFileSync(join(release, "better_sqlite3.node"), "made for another machine");

  await expectCure(user, cliIn(project), "has no binary for this Node");
});

test("where the shipped binary does not run, the message asks for better-sqlite3 12", async () => {
  const user = machine("node-24", "npm-12");
  const project = emptyProject();
  await user.shell(`npm install ${tarball}`, project);
  rmSync(join(project, "node_modules/stubwire/dist/better-sqlite3/prebuilds"), { recursive: true });

  const { stderr } = await run([...cliIn(project), ...SERVE], { env: user.runtimeEnv, timeout: 60_000 });

  expect(stderr).toMatch(/ships does not run here .*\n.*\n {2}npm install --save-dev better-sqlite3@12\n/);
});

test.each([
  ["npm ci --ignore-scripts && npm run build", "has no binary for this Node"],
  ["npm ci && npm prune --omit=optional --ignore-scripts", "is not installed"],
])("Node 20 says what to run in a clone, after `%s`", async (install, reason) => {
  const user = machine("node-20", "npm-11");
  const clone = await cloneInto(testFolder());
  await user.shell(install, clone);

  await expectCure(user, ["node", join(clone, "dist/cli.js")], reason);
});
