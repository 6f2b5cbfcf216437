import { cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { repoRoot, scratchFolder } from "../support/process.js";
import { shell, stdoutOf } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const examples = join(repoRoot, "examples");
const recipes = readdirSync(examples).filter((name) => existsSync(join(examples, name, "run.sh")));

const runRecipe = (cwd, name) => shell(`${name}/run.sh`, { cwd, env: { STUBWIRE_HTTP_URL: server.httpUrl } });

describe.each(recipes)("the %s recipe", (name) => {
  test("shows what it promises", async () => {
    expect(stdoutOf(await runRecipe(examples, name))).toContain("ok: ");
  });

  test("fails when its mocks are gone", async () => {
    const copy = scratchFolder();
    onTestFinished(copy.remove);
    cpSync(examples, copy.path, { recursive: true });
    writeFileSync(join(copy.path, name, "mocks.json"), "[]");

    expect(await runRecipe(copy.path, name)).toMatchObject({ code: 1, stderr: expect.stringContaining("FAILED: ") });
  });
});
