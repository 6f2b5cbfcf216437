import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectAnswers, hit, miss, wins } from "../peers/cases.js";
import { GRIPMOCK_CASES } from "../peers/gripmock-cases.js";
import { GRIPMOCK_V1_CASES } from "../peers/gripmock-v1-cases.js";
import { convert, WITH_SCHEMA } from "../peers/stubwire.js";
import { WIREMOCK_CASES } from "../peers/wiremock-cases.js";
import { bodyOf } from "../support/api.js";
import { folderWith } from "../support/folder.js";
import { builtCli, run } from "../support/process.js";
import { sharedServer } from "../support/server.js";
import { shopWorkspace } from "../support/shop.js";

const server = sharedServer();

async function workspaceWith(mockFile, headers) {
  const workspace = await shopWorkspace(server);
  bodyOf(await workspace.post("/import", mockFile, headers));
  return workspace;
}

test.for([
  ["gripmock", "mocks.yaml", GRIPMOCK_CASES],
  ["gripmock-v1", "mocks.json", GRIPMOCK_V1_CASES],
  ["wiremock", "mocks.yml", WIREMOCK_CASES],
])("a folder of %s stubs becomes a valid %s", async ([format, out, cases]) => {
  const files = cases.flatMap(({ stubs, files = {} }, index) => [
    [`mappings/${index}.${typeof stubs === "string" ? "yaml" : "json"}`, stubs],
    ...Object.entries(files),
  ]);
  const cwd = folderWith(Object.fromEntries(files));
  const { code, stdout, stderr } = await convert(cwd, format, ".", ...WITH_SCHEMA, "-o", out);
  expect([code, stdout], stderr).toEqual([0, ""]);
  expect(await run([...builtCli, "validate", out, ...WITH_SCHEMA], { cwd })).toMatchObject({ code: 0 });
});

test("what is left out or differs is told by file, line and key, and the rest is written", async () => {
  const cwd = folderWith({
    "stubs/a.yaml": `- service: Shop
  method: Get
  output:
    data:
      display_name: {{ sha256 .Request.display_name }}
- service: Shop
  method: Get
  effects: [{ action: delete }]
  output: { data: { display_name: hit } }
`,
    "stubs/b.json": { service: "Shop", method: "Get", input: { equals: { cuont: 1 } }, output: {} },
  });
  const { code, stdout, stderr } = await convert(cwd, "gripmock", "stubs", ...WITH_SCHEMA);
  expect(stderr.trimEnd().split("\n")).toEqual([
    expect.stringMatching(/^stubs\/a.yaml:5:7: left out at \/0\/output\/data\/display_name: .*sha256/),
    expect.stringMatching(/^stubs\/a.yaml:8:13: differs at \/1\/effects\/0: /),
    expect.stringMatching(/^stubs\/b.json:6:7: left out at \/input\/equals\/cuont: /),
    "stubwire: mocks written: 1; stubs left out: 2.",
  ]);
  expect(code).toBe(1);
  await expectAnswers(await workspaceWith(stdout), [hit({})]);
});

test.for([
  [
    "gripmock",
    { service: "Shop", method: "Get", input: { equals: { count: 1 } }, output: { data: { display_name: "hit" } } },
  ],
  [
    "gripmock-v1",
    { service: "Shop", method: "get", input: { equals: { count: 1 } }, output: { data: { display_name: "hit" } } },
  ],
  [
    "wiremock",
    {
      request: {
        urlPath: "/shop.Shop/Get",
        bodyPatterns: [{ matchesJsonPath: { expression: "$.count", equalTo: "1" } }],
      },
      response: { jsonBody: { displayName: "hit" } },
    },
  ],
])("%s stubs convert without a schema, with advice to give one", async ([format, stub]) => {
  const { code, stdout, stderr } = await convert(folderWith({ "a.json": stub }), format, "a.json");
  expect([code, stderr]).toEqual([0, expect.stringContaining("--proto")]);
  await expectAnswers(await workspaceWith(stdout), [hit({ count: 1 }), miss({ count: 2 })]);
});

test("--global-templating makes a template of every WireMock stub, whose braces are otherwise reported", async () => {
  const response = { jsonBody: { displayName: "{{jsonPath request.body '$.count'}}" } };
  const cwd = folderWith({ "a.json": { request: { urlPath: "/shop.Shop/Get" }, response } });
  expect((await convert(cwd, "wiremock", "a.json")).stderr).toMatch(/differs at .*--global-templating/);
  const { stdout } = await convert(cwd, "wiremock", "a.json", "--global-templating");
  await expectAnswers(await workspaceWith(stdout), [wins("2", { count: 2 })]);
});

test("YAML output keeps long integers, and text that looks like something else", async () => {
  const cwd = folderWith({
    "a.json": `{"service": "Shop", "method": "Get", "input": {"equals": {"serial": 9007199254740993}},
      "output": {"data": {"display_name": "007"}}}`,
  });
  await convert(cwd, "gripmock", "a.json", ...WITH_SCHEMA, "--out", "new/mocks.yaml");
  const yaml = readFileSync(join(cwd, "new/mocks.yaml"), "utf8");
  expect(yaml).toMatch(/^- method: \/shop.Shop\/Get\n/);
  const workspace = await workspaceWith(yaml, { "content-type": "application/yaml" });
  await expectAnswers(workspace, [wins("007", { serial: "9007199254740993" }), miss({ serial: "9007199254740992" })]);
});

test("a body file is read only from __files", async () => {
  const stub = (bodyFileName) => ({ request: { urlPath: "/shop.Shop/Get" }, response: { bodyFileName } });
  const cwd = folderWith({
    "mappings/deep/a.json": { mappings: ["pen.json", "absent.json", "../outside.json"].map(stub) },
    "__files/pen.json": { displayName: "Pen" },
    "outside.json": { displayName: "Outside" },
  });
  const { code, stdout, stderr } = await convert(cwd, "wiremock", ".");
  expect(JSON.parse(stdout).map(({ response }) => response)).toEqual([{ displayName: "Pen" }]);
  expect(stderr).toMatch(/mappings\/1\/response\/bodyFileName: .*absent.json.*\n.*mappings\/2\/.*outside __files/);
  expect(code).toBe(1);
});

test.for([
  ["a file that does not parse", { "a.json": '{\n"service": }' }, /a\.json:2:12: /],
  ["a folder without stubs", { "notes.txt": "" }, /no JSON or YAML file/],
])("%s stops the command", async ([, files, message]) => {
  const result = await convert(folderWith(files), "gripmock", ".");
  expect(result).toMatchObject({ code: 1, stdout: "", stderr: expect.stringMatching(message) });
});
