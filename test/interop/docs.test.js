import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { builtCli, repoRoot, run } from "../support/process.js";
import { stdoutOf } from "./clients.js";
import { codeBlocks, docPages, readDocPage } from "./markdown.js";
import { openerOf, paste, patternOf } from "./openers.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();

/** The pages whose first example no test pastes, each with the reason. */
const NOT_PASTED = {
  "architecture.md": "it describes the code, and is not a page of the manual",
  "guides/deployment.md": "it needs Docker; test/package/dockerfile.test.js plays the Dockerfile's steps",
  "guides/kits.md": "it needs the wheel and the archive; test/kits builds and runs them",
  "guides/python.md": "test/kits runs its example",
  "guides/go.md": "test/kits runs its example",
  "guides/java.md": "test/kits runs its example",
  "reference/performance.md": "it is the benchmark, which takes minutes and needs two idle cores",
};

test.each(Object.entries(NOT_PASTED))("%s is not pasted, because %s", (page) => {
  expect(docPages).toContain(page);
});

test.each(docPages.filter((page) => !(page in NOT_PASTED)))(
  "%s opens with an example that prints what it shows",
  async (page) => {
    const { commands, output } = openerOf(readDocPage(page));

    expect(await paste(commands, server)).toMatch(patternOf(output));
  },
);

test("the README links to every page, and its tables list each guide and reference page once", () => {
  const readme = readFileSync(join(repoRoot, "README.md"), "utf8");
  const listed = Array.from(readme.matchAll(/^\| \[.*?\]\(docs\/(.*?)\)/gm), ([, page]) => page);

  expect(docPages.filter((page) => !readme.includes(`(docs/${page})`))).toEqual([]);
  expect(listed.sort()).toEqual(docPages.filter((page) => /^(guides|reference)\//.test(page)).sort());
});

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
  const page = readDocPage("reference/server.md");

  expect(flags).toContain("--host");
  expect(flags.filter((flag) => !page.includes(`\`${flag}\``))).toEqual([]);
});

test.each([
  ["ci.md", "typescript/vitest/users.test.ts"],
  ["ci.md", "typescript/node-test/users.test.ts"],
  ["python.md", "pytest/test_users.py"],
  ["go.md", "go-test/users_test.go"],
  ["java.md", "junit/src/test/java/users/UsersTest.java"],
])("%s shows examples/%s as it is", (page, path) => {
  expect(readDocPage(`guides/${page}`)).toContain(readFileSync(join(repoRoot, "examples", path), "utf8"));
});
