import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { builtCli, repoRoot, run } from "../support/process.js";
import { stdoutOf } from "./clients.js";
import { codeBlocks, docPages, readDocPage } from "./markdown.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();

const isMock = (value) => value.method !== undefined;

const documentedMocks = docPages.flatMap((page) =>
  codeBlocks(readDocPage(page))
    .filter(({ language }) => language === "json")
    .map(({ text }) => ({ page, text, mocks: [JSON.parse(text)].flat() }))
    .filter(({ mocks }) => mocks.every(isMock))
    .map(({ text, mocks }) => [page, mocks[0].method, text]),
);

test.each(documentedMocks)("%s: the server accepts the mock of %s", async (_page, _method, text) => {
  const workspace = await server.workspace();

  const reply = await workspace.post("/mocks", text);

  expect(reply.status, reply.text).toBe(201);
});

test("server.md names every flag of serve", async () => {
  const help = stdoutOf(await run([...builtCli, "serve", "--help"]));
  const flags = help.match(/(?<=^ {2})--[a-z-]+/gm);
  const page = readDocPage("server.md");

  expect(flags).toContain("--host");
  expect(flags.filter((flag) => !page.includes(`\`${flag}\``))).toEqual([]);
});

test.each([
  "typescript/vitest/users.test.ts",
  "typescript/node-test/users.test.ts",
  "pytest/mocks.yaml",
  "pytest/test_users.py",
  "go-test/mocks.yaml",
  "go-test/users_test.go",
])("ci.md shows examples/%s as it is", (path) => {
  expect(readDocPage("ci.md")).toContain(readFileSync(join(repoRoot, "examples", path), "utf8"));
});
