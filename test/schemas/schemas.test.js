import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { databasePath } from "../support/folder.js";
import { BYTES } from "../support/grpc.js";
import { repoRoot } from "../support/process.js";
import { descriptorSetOf, formOf, proto } from "../support/protos.js";
import { filesIn, listServices, reflect } from "../support/reflection.js";
import { ownServer, sharedServer, startServer } from "../support/server.js";
import { ITEM, PROTOS, SHOP_FILES, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const GET = "/shop.Shop/Get";
const API = SHOP_FILES["shop/api.proto"];
const MONEY = SHOP_FILES["shop/money.proto"];
const descriptorSet = (...flags) => descriptorSetOf(PROTOS, ...flags);

async function upload(body, workspace) {
  return (workspace ?? (await server.workspace())).post("/schemas", body);
}

describe("the shop loads and answers, from", () => {
  test.each([
    ["JSON", () => ({ files: SHOP_FILES })],
    ["JSON in the other order", () => ({ files: { "shop/money.proto": MONEY, "shop/api.proto": API } })],
    [
      "paths with a folder too many",
      () => ({ files: { "protos/shop/money.proto": MONEY, "protos/shop/api.proto": API } }),
    ],
    ["Windows paths", () => ({ files: { "shop\\money.proto": MONEY, ".\\shop\\api.proto": API } })],
    ["a form that lost the folders", () => formOf(["api.proto", API], ["money.proto", MONEY])],
    ["a form with paths as field names", () => formOf(["x", API, "shop/api.proto"], ["x", MONEY, "shop/money.proto"])],
    [
      "a BOM, CRLF and UTF-16",
      () =>
        formOf(
          ["api.proto", `\uFEFF${API.replaceAll("\n", "\r\n")}`],
          ["money.proto", Buffer.from(`\uFEFF${MONEY}`, "utf16le")],
        ),
    ],
    ["a descriptor set", () => descriptorSet("--include_imports", "shop/api.proto")],
    [
      "a descriptor set and a text in one form",
      () => formOf(["money.pb", descriptorSet("shop/money.proto")], ["api.proto", API]),
    ],
  ])("%s", async (_form, body) => {
    const workspace = await server.workspace();
    const response = await upload(body(), workspace);
    expect(response).toMatchObject({ status: 201, body: { files: expect.arrayContaining(["shop/money.proto"]) } });
    expect(response.body.services[0].methods[1]).toEqual({
      method: "/shop.Shop/List",
      kind: "server_stream",
      request_type: "shop.Item",
      response_type: "shop.Item",
    });
    expect((await workspace.get("/schemas")).body).toEqual(response.body);
    await workspace.mock({ method: GET, response: { price: { cents: 5 } } });
    expect((await workspace.call(GET, {}, ITEM)).response).toEqual({ price: { cents: "5" } });
  });
});

test("uploads add, a file of the same name replaces, and one can be deleted", async () => {
  const workspace = await server.workspace();
  await upload(formOf(["money.proto", MONEY]), workspace);
  expect((await upload(formOf(["api.proto", API]), workspace)).body.files).toEqual(["api.proto", "shop/money.proto"]);
  for (const name of ["money.proto", "shop/money.proto"]) {
    expect((await upload({ files: { [name]: MONEY.replace("cents", "units") } }, workspace)).body.files).toHaveLength(
      2,
    );
  }
  expect((await workspace.post("/mocks", { method: GET, response: { price: { cents: 1 } } })).status).toBe(400);
  expect((await workspace.delete("/schemas?file=shop/money.proto")).status).toBe(400);
  expect((await workspace.delete("/schemas?file=api.proto")).status).toBe(204);
  expect((await workspace.get("/schemas")).body).toEqual({ files: ["shop/money.proto"], services: [] });
  expect((await workspace.delete("/schemas")).status).toBe(204);
  expect((await workspace.get("/schemas")).body.files).toEqual([]);
});

describe("built-in imports", () => {
  const imports = ["api/annotations", "rpc/status", "type/money", "longrunning/operations", "protobuf/empty"];
  const source = proto(`${imports.map((name) => `import "google/${name}.proto";`).join("\n")}
    message M { google.rpc.Status status = 1; google.type.Money money = 2; }
    service S { rpc Run(google.protobuf.Empty) returns (google.longrunning.Operation) { option (google.api.http) = { get: "/v1/run" }; } }`);
  const ownCopy = (path) => readFileSync(join(repoRoot, "node_modules/google-proto-files", path), "utf8");

  test.each([
    ["need no upload", {}],
    [
      "may be uploaded too",
      {
        "google/api/http.proto": ownCopy("google/api/http.proto"),
        "google/protobuf/empty.proto": ownCopy("google/protobuf/empty.proto"),
      },
    ],
    [
      "may be uploaded without their folders",
      { "http.proto": ownCopy("google/api/http.proto"), "money.proto": ownCopy("google/type/money.proto") },
    ],
    ["are not mistaken for a file of the same name", { "money.proto": MONEY }],
  ])("%s", async (_how, others) => {
    const workspace = await server.workspace();
    expect((await upload({ files: { "s.proto": source, ...others } }, workspace)).status).toBe(201);
    const { response } = await reflect(workspace, [{ fileContainingSymbol: "S.Run" }]);
    expect(Buffer.from(response.fileDescriptorResponse.fileDescriptorProto[0], "base64").includes("/v1/run")).toBe(
      true,
    );
    expect(filesIn(response).map(({ name }) => name)).toContain("google/api/http.proto");
  });
});

describe("an upload is refused, and the old schema keeps serving", () => {
  const outside = join(PROTOS, "shop/money.proto");
  test.each(
    [
      [
        "a missing import",
        { "b/api.proto": proto('import "b/money2.proto";') },
        'b/api.proto:2:1: Import "b/money2.proto" was not found',
      ],
      ["a file cut short", { "cut.proto": proto("message A {\n  string") }, "cut.proto:3:9:"],
      ["an unknown type", { "a.proto": proto("message A { Nope n = 1; }") }, 'a.proto:2:13: "Nope" is not defined'],
      ["an import by absolute path", { "a.proto": proto(`import "${outside}";`) }, "was not found"],
      ["an import that climbs out", { "a.proto": proto(`import "../../..${outside}";`) }, "was not found"],
      ["an import of the compiler's own inputs", { "a.proto": proto('import "../arguments";') }, "was not found"],
      [
        "an ambiguous import",
        { "a.proto": proto('import "t.proto";'), "x/t.proto": proto(""), "y/t.proto": proto("") },
        "could mean x/t.proto or y/t.proto",
      ],
      ...[
        "../a.proto",
        "/tmp/a.proto",
        "--plugin=a.proto",
        "@a.proto",
        "a\n--b.proto",
        "C:\\a.proto",
        "a.txt",
        "a.proto/b.proto",
      ].map((name) => [`the name ${JSON.stringify(name)}`, { [name]: proto("") }, "not a usable file name"]),
      [
        "a change that a mock would not fit",
        { "shop/api.proto": API.replace("int32 count", "int32 total") },
        '"counted" (mock-',
      ],
      ["the loss of a mocked method", { "shop/api.proto": API.replace("rpc Get", "rpc Fetch") }, 'has no method "Get"'],
      ["no files", {}, "no files"],
    ].map(([what, files, message]) => ({ what, files, message })),
  )("for $what", async ({ files, message }) => {
    const workspace = await shopWorkspace(server, { method: GET, name: "counted", response: { count: 1 } });
    const { status, body } = await upload({ files }, workspace);
    expect({ status, ...body.error }).toMatchObject({
      status: 400,
      code: "invalid_schema",
      message: expect.stringContaining(message),
    });
    expect((await workspace.call(GET, {}, ITEM)).response).toEqual({ count: 1 });
  });

  test.each([
    ["a bare .proto text", () => API, "curl -F"],
    ["two files of one name", () => formOf(["a.proto", ""], ["a.proto", ""]), "two files named"],
    ["a descriptor set cut short", () => descriptorSet("shop/money.proto").subarray(0, 40), "not a descriptor set"],
    ["a descriptor set without its imports", () => descriptorSet("shop/api.proto"), "shop/money.proto"],
    [
      "a descriptor set with code for a name",
      () => Buffer.from(descriptorSet("shop/money.proto").toString("latin1").replace("cents", "a();b"), "latin1"),
      "not a valid identifier",
    ],
  ])("for %s", async (_what, body, message) => {
    expect(await upload(body())).toMatchObject({
      status: 400,
      body: { error: { message: expect.stringContaining(message) } },
    });
  });
});

test.each([
  [
    { maxSchemaBytes: API.length + MONEY.length },
    { maxSchemaBytes: API.length + MONEY.length - 1 },
    "--max-schema-bytes",
  ],
  [{ maxSchemaFiles: 2 }, { maxSchemaFiles: 1 }, "--max-schema-files"],
])("%j lets the shop in, and %j does not", async (enough, tooLittle, flag) => {
  expect((await upload({ files: SHOP_FILES }, await (await ownServer(enough)).workspace())).status).toBe(201);
  const refused = await upload({ files: SHOP_FILES }, await (await ownServer(tooLittle)).workspace());
  expect(refused).toMatchObject({ status: 413, body: { error: { message: expect.stringContaining(flag) } } });
});

test("a compiler that takes too long is stopped", async () => {
  const large = proto(Array.from({ length: 100_000 }, (_, i) => `message M${i} {}`).join("\n"));
  const { body } = await upload(
    { files: { "a.proto": large } },
    await (await ownServer({ maxCompileMs: 1 })).workspace(),
  );
  expect(body.error.message).toContain("--max-compile-ms");
});

test("a mock made before its schema becomes typed, and takes the schema's kind", async () => {
  const workspace = await server.workspace();
  await workspace.mock([
    { method: "/shop.Shop/List", response: { displayName: "a" } },
    { method: "/other.Plain/Do", response: { a: 1 } },
  ]);
  await upload({ files: SHOP_FILES }, workspace);
  expect((await workspace.get("/mocks")).body.mocks[0].kind).toBe("server_stream");
  expect((await workspace.call("/shop.Shop/List", {}, ITEM)).responses).toEqual([{ displayName: "a" }]);
  expect((await workspace.call("/other.Plain/Do")).response).toEqual({ a: 1 });
  expect(await listServices(workspace)).toEqual(["shop.Shop", "other.Plain"]);
});

test("a method may leave out the package that only one schema has for it", async () => {
  expect((await (await shopWorkspace(server)).mock({ method: "Shop/Get" })).method).toBe(GET);
});

test("two workspaces hold different versions of one service", async () => {
  const version = async (type, value) => {
    const workspace = await server.workspace();
    await upload(
      { files: { "v.proto": proto(`message M { ${type} id = 1; } service S { rpc Get(M) returns (M); }`) } },
      workspace,
    );
    await workspace.mock({ method: "/S/Get", response: { id: value } });
    return workspace;
  };
  const [first, second] = [await version("int32", 7), await version("string", "x")];
  expect([...(await first.call("/S/Get", [], { codec: BYTES })).response]).toEqual([0x08, 7]);
  expect([...(await second.call("/S/Get", [], { codec: BYTES })).response]).toEqual([0x0a, 1, 0x78]);
});

test("reflection keeps comments, and finds custom options", async () => {
  const workspace = await shopWorkspace(server);
  const options = proto(
    'import "google/protobuf/descriptor.proto"; extend google.protobuf.MethodOptions { string owner = 50001; }',
  );
  await upload({ files: { "options.proto": options } }, workspace);
  const containingType = "google.protobuf.MethodOptions";
  const { responses } = await reflect(workspace, [
    { fileContainingSymbol: "shop.Shop" },
    { fileContainingExtension: { containingType, extensionNumber: 50001 } },
    { allExtensionNumbersOfType: containingType },
  ]);
  expect(filesIn(responses[0])[0].sourceCodeInfo.location.map((each) => each.leadingComments)).toContain(
    " Sells things.\n",
  );
  expect(filesIn(responses[1])[0].name).toBe("options.proto");
  expect(responses[2].allExtensionNumbersResponse.extensionNumber).toContain(50001);
});

test("schemas and their mocks are there after a restart, with every digit", async () => {
  const db = databasePath();
  const first = await startServer({ db });
  const { id } = await shopWorkspace(first, `{"method":"${GET}","response":{"serial":18446744073709551615}}`);
  await first.stop();
  const workspace = (await ownServer({ db })).workspaceById(id);
  expect((await workspace.call(GET, {}, ITEM)).response).toEqual({ serial: "18446744073709551615" });
  expect((await workspace.get("/mocks")).text).toContain('"serial":18446744073709551615');
});

test("reflection replies stay within what clients take", async () => {
  const workspace = await server.workspace();
  const commented = (name, megabytes, rest = "") =>
    proto(`${rest}\n// ${"x".repeat(megabytes * 1e6)}\nmessage ${name} {}`);
  await upload(
    { files: { "a.proto": commented("A", 3, 'import "b.proto";'), "b.proto": commented("B", 5) } },
    workspace,
  );
  const { responses } = await reflect(workspace, [{ fileContainingSymbol: "A" }, { fileByFilename: "b.proto" }]);
  expect(responses.map((response) => filesIn(response).map(({ name }) => name))).toEqual([["a.proto"], ["b.proto"]]);
});
