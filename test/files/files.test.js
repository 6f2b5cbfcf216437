import { readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { databasePath, folderWith } from "../support/folder.js";
import { GrpcClient } from "../support/grpc.js";
import { builtCli, repoRoot, run, spawnServer } from "../support/process.js";
import { ownServer, startServer } from "../support/server.js";
import { ITEM, PROTOS, SHOP_FILES } from "../support/shop.js";

const M = "/a.S/M";
const GET = "/shop.Shop/Get";
const named = (name) => ({ method: `/a.S/${name}`, response: { name } });
const yamlOf = (name) => `method: /a.S/${name}\nresponse:\n  name: ${name}\n`;

test("files load into default as people save them, and calls need no header", async () => {
  const folder = folderWith({
    "one.json": { $schema: "../mock.schema.json", ...named("One") },
    "list.JSON": `\uFEFF// a comment\r\n[${JSON.stringify(named("List"))},]`,
    "deep/er/wide.YML": Buffer.from(`\uFEFF${yamlOf("Wide").replaceAll("\n", "\r\n")}`, "utf16le"),
    "two.yaml": `${yamlOf("First")}---\n${yamlOf("Second")}`,
    "export.json": { format_version: 1, mocks: [named("Exported")] },
    "off.yaml": "# all commented out\n",
    "README.md": "not a mock",
    ".hidden/broken.json": "{",
  });
  symlinkSync(folder, join(folder, "loop"));
  const server = await ownServer({ mocks: [folder] });
  for (const name of ["One", "List", "Wide", "First", "Second", "Exported"]) {
    expect((await server.grpc.call(`/a.S/${name}`)).response).toEqual({ name });
  }
  const workspace = server.workspaceById("default");
  expect((await workspace.get("/mocks")).body.mocks).toHaveLength(6);
  expect((await workspace.get()).body.expires_at).toBeNull();
  expect((await workspace.delete()).status).toBe(409);
  expect((await workspace.patch("", { ttl_hours: 1 })).status).toBe(409);
});

test.each([
  ["a tree", PROTOS],
  ["the folder inside it", join(PROTOS, "shop")],
  ["one file, which brings its imports", join(PROTOS, "shop/api.proto")],
])("--proto takes %s", async (_what, path) => {
  const server = await ownServer({
    proto: [path],
    mocks: [folderWith({ "a.json": { method: GET, response: { count: 1 } } })],
  });
  expect((await server.grpc.call(GET, {}, ITEM)).response).toEqual({ count: 1 });
});

test("default exists only in a run that loads files, and holds only what they now say", async () => {
  const db = databasePath();
  await (await startServer({ db, mocks: [folderWith({ "a.json": named("Old") })] })).stop();
  const without = await startServer({ db });
  expect((await without.workspaceById("default").get()).status).toBe(404);
  expect((await without.grpc.call("/a.S/Old")).code).toBe(9);
  await without.stop();
  const again = await ownServer({ db, mocks: [folderWith({ "a.json": named("New") })] });
  expect([(await again.grpc.call("/a.S/Old")).code, (await again.grpc.call("/a.S/New")).code]).toEqual([12, 0]);
});

test("--watch reloads, and keeps the last good set after a bad edit", async () => {
  const folder = folderWith({ "a.json": named("M") });
  const server = await spawnServer(["--mocks", folder], { env: { STUBWIRE_WATCH: "true" } });
  const client = new GrpcClient(server.grpcEndpoint);
  onTestFinished(() => server.stop().then(() => client.close()));
  const answer = async (method = M) => (await client.withMetadata({}).call(method)).response?.name;

  writeFileSync(join(folder, "a.tmp"), JSON.stringify({ method: M, response: { name: "edited" } }));
  renameSync(join(folder, "a.tmp"), join(folder, "a.json"));
  await expect.poll(answer).toBe("edited");

  writeFileSync(join(folder, "bad.yaml"), `method: ${M}\nrespons: {}\n`);
  writeFileSync(join(folder, "good.json"), JSON.stringify(named("Added")));
  await expect.poll(server.output).toContain("bad.yaml:2:1: Unknown key");
  expect([await answer(), await answer("/a.S/Added")]).toEqual(["edited", undefined]);

  rmSync(join(folder, "bad.yaml"));
  await expect.poll(() => answer("/a.S/Added")).toBe("Added");
});

describe("validate", () => {
  const validate = (cwd, ...args) => run([...builtCli, "validate", ...args], { cwd });

  test("counts what is good", async () => {
    const cwd = folderWith({ "mocks/a.json": { method: GET }, ...SHOP_FILES });
    expect(await validate(cwd, "mocks", "--proto", ".")).toMatchObject({
      code: 0,
      stdout: "OK: 1 mock, 2 schema files\n",
    });
  });

  test("gives every problem with its file and line", async () => {
    const cwd = folderWith({
      "a.json": '{\n  "method": "/a.S/M"\n  "response": {}\n}',
      "b.json": [{ method: GET }, { method: GET, response: { colour: "PURPEL" } }, { method: "nope" }],
      "c.yaml": `${yamlOf("Fine")}---\n- method: ${M}\n  error:\n    code: 99\n`,
      "d.json": "",
      "e.yaml": "name: no method\n",
      "f.json": { format_version: 3, mocks: [] },
    });
    const { code, stderr } = await validate(cwd, "--mocks", ".", "--proto", PROTOS);
    expect(
      stderr
        .trim()
        .split("\n")
        .map((line) => line.split(" ").slice(0, 3).join(" "))
        .sort(),
    ).toEqual([
      "a.json:3:3: Invalid JSON:",
      "b.json:12:5: method must",
      "b.json:8:7: colour must",
      "c.yaml:7:5: code must",
      "d.json:1:1: The file",
      "e.yaml:1:1: method is",
      "f.json:2:3: The document",
    ]);
    expect(code).toBe(1);
  });

  test.each([
    [["--proto", "api"], /^api\/x\/a\.proto:2:13: "Nope" is not defined/],
    [["missing.json"], /^missing\.json: there is no such file/],
    [["api"], /^api: .* give it with --proto/],
    [["t.yaml"], /^t\.yaml:2:\d+: .*a template needs quotes/],
    [[], /nothing to check/],
  ])("%j fails", async (args, message) => {
    const cwd = folderWith({
      "api/x/a.proto": 'syntax = "proto3";\nmessage A { Nope n = 1; }',
      "t.yaml": "method: a.S/M\nresponse: {a: {{ now }} }",
    });
    expect(await validate(cwd, ...args)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });
});

test("the JSON Schema for editors, which ships and is served, takes mock files and finds their mistakes", async () => {
  const schema = JSON.parse(readFileSync(join(repoRoot, "dist/mock.schema.json"), "utf8"));
  expect(schema).toMatchObject((await (await ownServer()).get("/mock.schema.json")).body);
  const { default: Ajv } = await import("ajv");
  const fits = new Ajv().compile(schema);
  expect(
    [named("A"), [named("A")], { mocks: [named("A")] }, { method: M, respons: {} }].map((each) => fits(each)),
  ).toEqual([true, true, true, false]);
});
