import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest";
import { run, scratchFolder } from "../support/process.js";
import { cloneInto, runAsUser, userEnvironment } from "./install.js";

const scratch = scratchFolder();
afterAll(scratch.remove);
const clone = join(scratch.path, "clone");
const project = join(scratch.path, "project");

beforeAll(async () => {
  await cloneInto(clone);
  // Outside the clone, whose node_modules would hide a dependency that the package lacks.
  cpSync(join(clone, "examples/typescript"), project, { recursive: true });
  await runAsUser(["npm", "install", "--save-dev", inject("tarball")], { cwd: project, env: inject("prebuiltSqlite") });
});

test("the schema for editors resolves by the package's name", () => {
  const require = createRequire(join(project, "package.json"));

  expect(require("stubwire/mock.schema.json").title).toBe("Stubwire mocks");
});

describe("in TypeScript", () => {
  const npmRun = (script) => runAsUser(["npm", "run", script], { cwd: project, env: { NO_COLOR: "1" } });

  beforeAll(() => npmRun("build"));

  test("the Vitest example passes", async () => {
    expect(await npmRun("test:vitest")).toMatch(/Tests +2 passed/);
  });

  test("the node:test example passes", async () => {
    expect(await npmRun("test:node")).toMatch(/ pass 1$/m);
  });

  test("a field that the schema lacks does not compile", async ({ onTestFinished }) => {
    const file = join(project, "vitest/users.test.ts");
    const original = readFileSync(file, "utf8");
    onTestFinished(() => writeFileSync(file, original));
    writeFileSync(file, original.replace("user.name", "user.nickname"));

    await expect(npmRun("build")).rejects.toThrow("Property 'nickname' does not exist on type 'User'");
  });
});

test("etcd's own client puts a key, gets it back and sees it on a watch, as the etcd example's script runs it", async () => {
  const env = { ...userEnvironment, STUBWIRE: join(project, "node_modules/.bin/stubwire") };
  const { code, stdout, stderr } = await run(["./test.sh"], { cwd: join(clone, "examples/etcd"), env });

  expect(code, stdout + stderr).toBe(0);
  expect(stdout).toMatch(/^ok\s+example\.com\/etcd/m);
});
