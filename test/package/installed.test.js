import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest";
import { runTutorial } from "../interop/tutorial.js";
import { scratchFolder, spawnServer } from "../support/process.js";
import { cloneInto, runAsUser, userEnvironment } from "./install.js";

const gitUrlIn = async (folder) => `git+${pathToFileURL(await cloneInto(join(folder, "clone")))}`;

describe.each([
  ["npm pack", () => inject("tarball")],
  ["a git URL", gitUrlIn],
])("installed from %s", (_, sourceOf) => {
  let scratch;
  let server;

  beforeAll(async () => {
    scratch = scratchFolder();
    const source = await sourceOf(scratch.path);

    const project = join(scratch.path, "project");
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), JSON.stringify({ private: true }));
    await runAsUser(["npm", "install", source], { cwd: project, env: inject("prebuiltSqlite") });

    const cli = [join(project, "node_modules/.bin/stubwire")];
    server = await spawnServer(["--db", "stubwire.db"], { cli, cwd: project, env: userEnvironment });
  });

  afterAll(async () => {
    await server?.stop();
    scratch.remove();
  });

  test("it runs the tutorial", () => runTutorial(server));

  test.each(["/", "/docs"])("it serves the page %s with every file that it loads", async (path) => {
    const page = await fetch(`${server.httpUrl}${path}`);
    const files = Array.from(
      (await page.text()).matchAll(/<(?:script|link)[^>]* (?:src|href)="([^"]+)"/g),
      (m) => m[1],
    );

    expect(files).not.toHaveLength(0);
    for (const file of files) expect((await fetch(new URL(file, page.url))).status, file).toBe(200);
  });
});
