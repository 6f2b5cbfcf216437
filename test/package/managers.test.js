import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { cliIn, emptyProject, expectTypedCall, machine, testFolder } from "./machine.js";

const tarball = inject("tarball");

test.each([
  ["node-24", "npm-11", "npm install --ignore-scripts"],
  ["node-24", "npm-11", "npm install"],
  ["node-24", "npm-12", "npm install"],
  ["node-24", "npm-12", "npm install --omit=optional"],
  ["node-24", "pnpm-12", "pnpm add"],
  ["node-22", "npm-11", "npm install"],
  ["node-22", "npm-12", "npm install"],
  ["node-22", "pnpm-12", "pnpm add"],
])("on %s with %s, `%s` meets no install script, and a typed call is served", async (node, manager, install) => {
  const user = machine(node, manager);
  const project = emptyProject();

  const output = await user.shell(`${install} ${tarball}`, project);

  // npm lists a tarball's own prepare script, though it never runs it.
  expect(output).not.toMatch(/^> |\((pre|post)?install: |build scripts|EBADENGINE|deprecated/m);
  await expectTypedCall(user, cliIn(project));
});

test("on Node 20, no package asks for a newer Node, and a typed call is served", async () => {
  const user = machine("node-20", "npm-11");
  const project = emptyProject();

  expect(await user.shell(`npm install ${tarball}`, project)).not.toContain("EBADENGINE");
  await expectTypedCall(user, cliIn(project));
});

// From a lock file, npm 11 runs node-gyp on better-sqlite3 13, and drops the package if there is no Python.
test.each([
  ["node-24", "node-24", "npm-11"],
  ["node-20", "node-24", "npm-11"],
  ["node-20", "node-22", "npm-12"],
])("a project's lock file from %s installs on %s with %s", async (author, node, manager) => {
  const project = emptyProject();
  await machine(author, "npm-11").shell(`npm install --package-lock-only ${tarball}`, project);
  const user = machine(node, manager);

  await user.shell("npm ci", project);

  await expectTypedCall(user, cliIn(project));
});

test("a database goes from Node 20 to 24 and back, even after a kill", async () => {
  const project = emptyProject();
  const [older, newer] = [machine("node-20", "npm-11"), machine("node-24")];
  await older.shell(`npm install ${tarball}`, project);
  const flags = ["--db", join(testFolder(), "stubwire.db")];
  const ids = [];

  for (const user of [older, newer, older]) {
    const server = await user.serve(cliIn(project), flags);
    try {
      for (const id of ids) expect((await fetch(`${server.httpUrl}/api/v1/workspaces/${id}`)).status).toBe(200);
      const created = await fetch(`${server.httpUrl}/api/v1/workspaces`, { method: "POST" });
      ids.push((await created.json()).workspace_id);
    } finally {
      await server.stop("SIGKILL");
    }
  }
});
