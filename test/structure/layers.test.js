import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { repoRoot, run } from "../support/process.js";

const lint = (files) => run([process.execPath, join(repoRoot, "scripts/check-layers.js"), folderWith(files)]);
const filesUnder = (folder, pattern) =>
  readdirSync(join(repoRoot, folder), { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`);

test("a folder may import itself and those below it", async () => {
  const files = { "store/a.ts": 'import { b } from "./b.js";\nimport type { C } from "../engine/log/c.js";' };
  expect(await lint(files)).toMatchObject({ code: 0, stderr: "" });
});

test.each([
  ["a value", "engine/mocks/a.ts", 'import { b } from "../calls/b.js";', "may not import engine/calls"],
  ["a type", "base/a.ts", 'import type {\n  B,\n} from "../text/b.js";', "may not import text"],
  ["a lazy import", "store/a.ts", 'await import("../files/b.js");', "may not import files"],
  ["a re-export", "web/a.ts", 'export * from "../control/b.js";', "may not import control"],
  ["a parent", "schema/struct/a.ts", 'import "../b.js";', "may not import schema"],
  ["the wiring", "control/a.ts", 'import "../server.js";', "may not import server"],
  ["a new folder", "utils/a.ts", "", "utils has no place"],
  ["a loose file", "helpers.ts", "", "helpers has no place"],
])("the lint rule refuses %s", async (_case, path, text, message) => {
  expect(await lint({ [path]: text })).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test("outside its folder, only the registry, one description and the dashboard's drafts know of ptag", () => {
  const knowing = [...filesUnder("src", /\.ts$/), ...filesUnder("dashboard", /\.tsx?$/)].filter(
    (path) => !/^src\/ptag\/|generated/.test(path) && /ptag/i.test(readFileSync(join(repoRoot, path), "utf8")),
  );
  expect(knowing.sort()).toEqual([
    "dashboard/mocks/drafts.ts",
    "src/engine/mocks/mock-spec.ts",
    "src/protocols/registry.ts",
  ]);
});

test("every test file belongs to a suite", async () => {
  const listed = await run([process.execPath, "node_modules/vitest/vitest.mjs", "list", "--filesOnly"], {
    cwd: repoRoot,
  });
  expect(filesUnder("test", /\.test\.js$/).filter((path) => !listed.stdout.includes(path))).toEqual([]);
});
