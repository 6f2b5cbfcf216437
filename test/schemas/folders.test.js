// A scanned folder gives what it can, and says what it left out.
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { databasePath, folderWith } from "../support/folder.js";
import { builtCli, run, spawnServer } from "../support/process.js";
import { fieldsOf, formOf, plainService, proto, serviceOf, warningsOf } from "../support/protos.js";
import { reflect } from "../support/reflection.js";
import { ownServer, sharedServer, startServer } from "../support/server.js";

const shared = sharedServer({ generate: true });
const stubwire = (cwd, ...args) => run([...builtCli, ...args], { cwd });

const FILES = {
  "good/api.proto": plainService("good"),
  "bad/types.proto": proto("package bad;\nmessage Q { strng s = 1; }"),
  "bad/api.proto": serviceOf("bad", "Q", 'import "types.proto";'),
  "bad/more.proto": serviceOf("more", "bad.Q", 'import "bad/types.proto";'),
};
const ROOT_CAUSE = 'bad/types.proto:3:13: "strng" is not defined.';

async function served(files, options) {
  return (await ownServer({ generate: true, proto: [folderWith(files)], ...options })).workspaceById("default");
}

test("a broken file is left out with those that need it, under one warning", async () => {
  const workspace = await served(FILES);
  expect(await fieldsOf(workspace, "good")).toEqual(["s"]);
  expect((await workspace.get("/schemas")).body.warnings).toEqual([
    {
      message: expect.stringMatching(/"strng" is not defined\. Left out: .*Not served: bad\.S, more\.S\.$/),
      file: expect.stringMatching(/bad\/types\.proto$/),
      services: ["bad.S", "more.S"],
    },
  ]);
});

test("a call to a service that was left out says so, by reflection too, and whatever mocks it has", async () => {
  const workspace = await served(FILES, {
    mocks: [folderWith({ "a.json": { method: "/more.S/G", response: { s: "x" } } })],
  });
  for (const name of ["bad", "more"]) expect(await fieldsOf(workspace, name)).toContain(ROOT_CAUSE);
  expect(await workspace.requests()).toMatchObject([{ matched: false }, { matched: false }]);
  const { responses } = await reflect(workspace, [
    { fileContainingSymbol: "bad.S" },
    { fileContainingSymbol: "more.S.G" },
  ]);
  const refusal = { errorResponse: { errorCode: 9, errorMessage: expect.stringContaining(ROOT_CAUSE) } };
  expect(responses).toMatchObject([refusal, refusal]);
});

test("an upload is all or nothing unless it is partial, and what it left out is remembered until it loads", async () => {
  const db = databasePath();
  const first = await startServer({ db });
  const { id, post } = await first.workspace();
  expect((await post("/schemas", { files: FILES })).body.error.message).toBe(ROOT_CAUSE);
  expect((await post("/schemas?partial=true", { files: FILES })).body.warnings).toHaveLength(1);
  await post("/schemas", { files: { "other.proto": plainService("other") } });
  await first.stop();
  const workspace = (await ownServer({ db, generate: true })).workspaceById(id);
  expect(await fieldsOf(workspace, "bad")).toContain(ROOT_CAUSE);
  const mended = { ...FILES, "bad/types.proto": FILES["bad/types.proto"].replace("strng", "string") };
  expect((await workspace.post("/schemas", { files: mended })).body.warnings).toBeUndefined();
  expect(await fieldsOf(workspace, "bad")).toEqual(["s"]);
});

test.each([
  ["text that is no schema", "<html>", "Expected top-level statement"],
  ["another encoding", Buffer.from('syntax = "proto3"; // caf\xe9', "latin1"), "Save the text as UTF-8"],
  ["binary data", Buffer.from([1, 2, 3, 4, 0, 5]), "NUL character"],
  ["a circle of imports", proto('import "y.proto"; message X { Y y = 1; }'), "recursively imports itself"],
  ["a message named like a package", proto("message good {}"), "good is also defined"],
  ["an edition that is too new", 'edition = "UNSTABLE"; message X {}', "edition"],
])("%s costs only its own file", async (_what, content, cause) => {
  const circle = cause.includes("recursively") && { "y.proto": proto('import "x.proto"; message Y { X x = 1; }') };
  const workspace = await served({ "good/api.proto": plainService("good"), "x.proto": content, ...circle });
  expect(await fieldsOf(workspace, "good")).toEqual(["s"]);
  expect(await warningsOf(workspace)).toEqual([expect.stringMatching(new RegExp(`[xy]\\.proto.*${cause}`))]);
});

test("odd names and dead links do not stop a folder, and its export loads", async () => {
  const folder = folderWith({
    "-v1 [draft]/#api.proto": plainService("odd"),
    [`${"long/".repeat(60)}a.proto`]: plainService("deep"),
  });
  symlinkSync("nowhere.proto", join(folder, "dead.proto"));
  const workspace = (await ownServer({ proto: [folder] })).workspaceById("default");
  expect(await warningsOf(workspace)).toEqual([expect.stringMatching(/dead\.proto: there is no such file/)]);
  const copy = await shared.workspace();
  await copy.post("/import", (await workspace.get("/export")).text);
  expect([await fieldsOf(copy, "odd"), await fieldsOf(copy, "deep")]).toEqual([["s"], ["s"]]);
});

test.each([
  ["text", 'name: "sample"'],
  ["some other message", Buffer.from([0x0a, 5, 0x0a, 3, ...Buffer.from("abc")])],
  ["nothing", ""],
])("a .pb file of %s is skipped with a warning", async (_what, content) => {
  const files = { "api.proto": plainService("lab"), "sample.pb": content };
  const { code, stderr } = await stubwire(folderWith(files), "validate", "--proto", ".");
  expect({ code, stderr }).toEqual({ code: 0, stderr: "sample.pb: Skipped: it is not a descriptor set.\n" });
});

test("and so it is in an upload, unless it is all there is", async () => {
  const workspace = await shared.workspace();
  const sample = ["sample.pb", 'name: "sample"'];
  expect((await workspace.post("/schemas", formOf(sample))).body.error.message).toContain("not a descriptor set");
  const { body } = await workspace.post("/schemas", formOf(["api.proto", plainService("lab")], sample));
  expect(body).toMatchObject({ files: ["api.proto"], warnings: [{ file: "sample.pb" }] });
});

test("a type that no service uses is there for error details, and is the first to go over a limit", async () => {
  const files = { "a.proto": proto("message Detail { int32 n = 1; }"), "z.proto": plainService("lab") };
  const details = [{ "@type": "Detail", n: 1 }];
  expect((await (await served(files)).post("/mocks", { method: "/lab.S/G", error: { code: 5, details } })).status).toBe(
    201,
  );
  const tight = await served(files, { maxSchemaFiles: 1 });
  expect(await fieldsOf(tight, "lab")).toEqual(["s"]);
  expect(await warningsOf(tight)).toEqual([expect.stringMatching(/a\.proto: .*--max-schema-files/)]);
});

test("a reply with warnings can be sent back as it is", async () => {
  const workspace = await shared.workspace();
  const files = { "a.proto": `${plainService("lab")} import "gogoproto/gogo.proto";` };
  const { body } = await workspace.post("/import", { schemas: { files }, mocks: [{ method: "/lab.S/G" }] });
  expect(body.warnings).toHaveLength(1);
  for (const path of ["/import", "/mocks"]) expect((await workspace.post(path, body)).status).toBe(201);
});

describe("the commands", () => {
  test("validate exits 1 for a file that was left out, and a file that is named is an error", async () => {
    const cwd = folderWith(FILES);
    const scanned = await stubwire(cwd, "validate", "--proto", ".");
    expect(scanned).toMatchObject({ code: 1, stdout: "3 files left out. Loaded: 0 mocks, 1 schema file\n" });
    expect(scanned.stderr.split("\n")).toEqual([expect.stringMatching(/^bad\/types\.proto:3:13: /), ""]);
    const named = await stubwire(cwd, "run", "--proto", ".", "--proto", "bad/api.proto", "--", process.execPath, "-v");
    expect(named).toMatchObject({ code: 1, stdout: "", stderr: `${ROOT_CAUSE}\n` });
  });

  test.each([
    ["run", () => ["run", "--proto", ".", "--", process.execPath, "-v"]],
    ["run --server", () => ["run", "--server", shared.httpUrl, "--proto", ".", "--", process.execPath, "-v"]],
    ["types", () => ["types", "--proto", "."]],
  ])("%s warns once, and goes on", async (_name, args) => {
    const { code, stderr } = await stubwire(folderWith(FILES), ...args());
    expect([code, stderr.split(ROOT_CAUSE).length - 1]).toEqual([0, 1]);
  });

  test.each([
    [["validate"]],
    [["types"]],
    [["convert", "--from", "gripmock", "stubs.json"]],
    [["run"], ["--", process.execPath, "-v"]],
  ])("%j takes -I", async (command, rest = []) => {
    const cwd = folderWith({
      "api/api.proto": serviceOf("lab", "Q", 'import "dep/q.proto";'),
      "lib/dep/q.proto": proto("message Q {}"),
      "stubs.json": { service: "S", method: "G", input: { equals: {} }, output: { data: {} } },
    });
    expect((await stubwire(cwd, ...command, "--proto", "api", "-Ilib", ...rest)).code).toBe(0);
    expect(await stubwire(cwd, ...command, "--proto", "api", "--proto-path", "lob", ...rest)).toMatchObject({
      code: 1,
      stderr: "lob: there is no such folder for -I\n",
    });
  });

  test.each([
    ["--proto", { "gen/api_pb2.py": "" }, /no \.proto file .* gen\/api_pb2\.py .* descriptor set/],
    ["--proto", {}, /no \.proto file .* Give the folder/],
    ["--mocks", { "notes.txt": "" }, /no \.json.* Give the folder/],
  ])("serve says so if %s holds none", async (flag, files, message) => {
    const server = await spawnServer([flag, folderWith(files)]);
    onTestFinished(() => server.stop());
    expect(server.output()).toMatch(message);
  });

  test("a warning escapes what a terminal would act on", async () => {
    const { stderr } = await stubwire(
      folderWith({ "a.proto": plainService("a"), "b\u009b.pb": "x" }),
      "validate",
      "--proto",
      ".",
    );
    expect(stderr).toMatch(/^b\\u009b\.pb: /);
  });
});

test("--watch refuses an edit that would lose a service, and takes the others", async () => {
  const folder = folderWith({ "api/a.proto": plainService("a"), "api/b.proto": plainService("b"), "lib/.keep": "" });
  const server = await spawnServer(["--proto", join(folder, "api"), "-I", join(folder, "lib"), "--watch"]);
  onTestFinished(() => server.stop());
  const workspace = server.workspaceById("default");
  const services = async () => (await workspace.get("/schemas")).body.services.map(({ name }) => name);

  writeFileSync(join(folder, "api/b.proto"), "syntax = ");
  await expect.poll(server.output).toContain("This change would lose b.S.");
  expect(await services()).toEqual(["a.S", "b.S"]);

  writeFileSync(join(folder, "api/c.proto"), serviceOf("c", "Q", 'import "dep/q.proto";'));
  rmSync(join(folder, "api/b.proto"));
  await expect.poll(server.output).toContain("Not served: c.S.");
  expect(await services()).toEqual(["a.S"]);

  mkdirSync(join(folder, "lib/dep"));
  writeFileSync(join(folder, "lib/dep/q.proto"), proto("message Q {}"));
  await expect.poll(services).toEqual(["a.S", "c.S"]);
});
