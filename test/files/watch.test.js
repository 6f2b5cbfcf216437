import { mkdirSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Survey } from "../../src/files/file-watch.js";
import { launchServer } from "../../src/server.js";
import { controlApi } from "../support/api.js";
import { folderWith } from "../support/folder.js";
import { ownServer } from "../support/server.js";

// As in a mounted folder. The tests of `stubwire serve --watch` have events.
vi.mock("node:fs", async (original) => ({
  ...(await original()),
  watch() {
    throw new Error("No events here");
  },
}));

const named = (name) => JSON.stringify({ method: "/a.S/M", name });

function swapLink(target, path) {
  symlinkSync(target, `${path}.new`);
  renameSync(`${path}.new`, path);
}

test.for([
  ["an edit in place", (at) => writeFileSync(at("one/a.json"), named("new"))],
  ["a file in a folder that had none", (at) => writeFileSync(at("one/far/off/b.json"), named("new"))],
  ["a swapped link to the folder", (at) => swapLink(at("two"), at("current"))],
  ["a linked folder that comes", (at) => renameSync(at("two"), at("later"))],
  [
    "a folder that is replaced",
    (at) => {
      renameSync(at("one"), at("gone"));
      renameSync(at("two"), at("one"));
    },
  ],
])("without events, a watch finds %s", async ([, change]) => {
  const folder = folderWith({ "one/a.json": named("old"), "two/a.json": named("new") });
  const at = (name) => join(folder, name);
  mkdirSync(at("one/far/off"), { recursive: true });
  symlinkSync(at("one"), at("current"));
  symlinkSync(at("later"), at("one/more"));
  const workspace = (await ownServer({ mocks: [at("current")], watch: true })).workspaceById("default");
  change(at);
  await expect.poll(async () => (await workspace.get("/mocks")).body.mocks.at(-1).name).toBe("new");
});

test("files that would not load are no change", async () => {
  const folder = folderWith({ "a.json": named("old"), "a.log": "" });
  symlinkSync(join(folder, "a.log"), join(folder, "latest.log"));
  const survey = await Survey.of([{ roots: [folder], wanted: /\.json$/ }], []);
  for (const name of ["a.log", "stubwire.db", ".a.json"]) writeFileSync(join(folder, name), "more");
  expect(await survey.nextChange(AbortSignal.timeout(400))).toBe(false);
});

test("a reload of a large file names the line of its error, and keeps text as typed", async () => {
  const mocks = (last) => `${"- method: /a.S/M\n".repeat(2000)}- {method: /a.S/M, name: ${last}}\n`;
  const path = join(folderWith({ "a.yaml": "[]" }), "a.yaml");
  const loads = [];
  const options = { host: "127.0.0.1", httpPort: 0, grpcPort: 0, db: ":memory:", mocks: [path], watch: true };
  const server = await launchServer(options, expect.unreachable, (outcome) => loads.push(outcome));
  onTestFinished(server.close);
  writeFileSync(path, mocks("a: b"));
  await expect.poll(() => loads.at(-1).problem).toContain("a.yaml:2001:");
  writeFileSync(path, mocks("1.10"));
  await expect.poll(() => loads.at(-1).mocks).toBe(2001);
  const { body } = await controlApi(server.httpUrl).workspaceById("default").get("/export");
  expect(body.mocks.at(-1).name).toBe("1.10");
});
