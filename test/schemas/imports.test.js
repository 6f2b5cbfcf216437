// Which file an import means, however the files are handed over.
import { join, posix } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { connect } from "../../src/sdk/index.js";
import { bodyOf } from "../support/api.js";
import { folderWith } from "../support/folder.js";
import { descriptorSetOf, fieldsOf, formOf, plainService, proto, serviceOf, warningsOf } from "../support/protos.js";
import { filesIn, reflect } from "../support/reflection.js";
import { ownServer, sharedServer } from "../support/server.js";

const server = sharedServer({ generate: true });

const typeFile = (name, field, type = "Q") =>
  proto(`${name && `package ${name};`} message ${type} { string ${field} = 1; }`);
const importing = (name, path, type = "Q") => serviceOf(name, type, `import "${path}";`);
const HEALTH = proto("package grpc.health.v1; message HealthCheckRequest { string service = 1; }");

async function loaded(files, paths = ["."], protoPath = []) {
  const folder = folderWith(files);
  const inFolder = (path) => join(folder, path);
  const own = await ownServer({ generate: true, proto: paths.map(inFolder), protoPath: protoPath.map(inFolder) });
  return own.workspaceById("default");
}

async function uploaded(body, path = "/schemas") {
  const workspace = await server.workspace();
  bodyOf(await workspace.post(path, body));
  return workspace;
}

const serviceFiles = (files) => Object.keys(files).filter((name) => files[name].includes("service S"));

const WAYS = {
  "their folder": (files) => loaded(files),
  "their sub-folders": (files) => loaded(files, [...new Set(Object.keys(files).map((name) => name.split("/")[0]))]),
  "the folders of their services": (files) => loaded(files, serviceFiles(files).map(posix.dirname)),
  "their service files": (files) => loaded(files, serviceFiles(files)),
  "an upload": (files) => uploaded({ files }),
  "an export of their folder": async (files) => uploaded((await (await loaded(files)).get("/export")).text, "/import"),
  "the SDK": async (files) => {
    const sdk = await connect(server.httpUrl);
    onTestFinished(() => sdk.close());
    const workspace = await sdk.createWorkspace();
    await workspace.schema(folderWith(files));
    return server.workspaceById(workspace.id);
  },
};

/** Each with the field that each package's service must be served with. */
const LAYOUTS = {
  "siblings that import one name": [
    {
      "one/one.proto": importing("one", "types.proto"),
      "one/types.proto": typeFile("one", "title"),
      "two/two.proto": importing("two", "types.proto"),
      "two/types.proto": typeFile("two", "label"),
    },
    { one: "title", two: "label" },
  ],
  "services with one file name": [
    { "users/service.proto": plainService("users", "title"), "orders/service.proto": plainService("orders", "label") },
    { users: "title", orders: "label" },
  ],
  "copies for a client and a server, with their own comments and options": [
    {
      "client/Protos/api.proto": `// The client's.\n${plainService("lab")}\noption csharp_namespace = "Client";`,
      "server/Protos/api.proto": plainService("lab").replaceAll("; ", ";\r\n\t"),
    },
    { lab: "s" },
  ],
  "Maven's copy in target": [
    { "src/main/proto/api.proto": plainService("lab"), "target/classes/api.proto": plainService("lab") },
    { lab: "s" },
  ],
  "copies of a built-in file": [
    {
      "a/grpc/health/v1/health.proto": HEALTH,
      "b/grpc/health/v1/health.proto": HEALTH,
      "api.proto": plainService("lab"),
    },
    { lab: "s" },
  ],
  "one file imported by two spellings": [
    {
      "api/core.proto": typeFile("lab", "title"),
      "api/near.proto": serviceOf("near", "lab.Q", 'import "core.proto"; import "api/core.proto";'),
      "far/far.proto": importing("lab", "api/core.proto"),
    },
    { lab: "title", near: "title" },
  ],
  "an import that starts above the service's folder": [
    { "shop/svc/api.proto": importing("lab", "shop/types/id.proto"), "shop/types/id.proto": typeFile("lab", "title") },
    { lab: "title" },
  ],
  "two roots with one path in each": [
    {
      "a/proto/svc/api.proto": importing("a", "common/q.proto"),
      "a/proto/common/q.proto": typeFile("a", "title"),
      "b/proto/svc/api.proto": importing("b", "common/q.proto"),
      "b/proto/common/q.proto": typeFile("b", "label"),
    },
    { a: "title", b: "label" },
  ],
  "a Go module's address": [
    {
      "api/tasks/api.proto": importing("lab", "example.com/acme/shop/api/types/q.proto"),
      "api/types/q.proto": typeFile("lab", "title"),
    },
    { lab: "title" },
  ],
  "a relative import": [
    { "svc/api.proto": importing("lab", "../shared/q.proto"), "shared/q.proto": typeFile("lab", "title") },
    { lab: "title" },
  ],
  "a public import, and a lite file": [
    {
      "svc/api.proto": serviceOf("lab", "Q", 'option optimize_for = LITE_RUNTIME; import "all.proto";'),
      "svc/all.proto": proto('import "google/protobuf/empty.proto"; import public "q.proto";'),
      "svc/q.proto": typeFile("lab", "title"),
    },
    { lab: "title" },
  ],
  "custom options that share a number": [
    Object.fromEntries(
      ["a", "b"].map((name) => [
        `${name}/api.proto`,
        `${plainService(name)} import "google/protobuf/descriptor.proto"; extend google.protobuf.FieldOptions { bool flag = 50000; }`,
      ]),
    ),
    { a: "s", b: "s" },
  ],
};

describe.each(Object.entries(LAYOUTS))("%s", (_layout, [files, fields]) => {
  test.each(Object.entries(WAYS))("load from %s", async (_way, load) => {
    const workspace = await load(files);
    for (const [name, field] of Object.entries(fields)) expect(await fieldsOf(workspace, name)).toEqual([field]);
    expect(await warningsOf(workspace)).toEqual([]);
  });
});

test("copies are listed once, and a form that lost its folders is sorted out by package", async () => {
  const [siblings] = LAYOUTS["siblings that import one name"];
  const parts = Object.entries(siblings).map(([name, text]) => [posix.basename(name), text]);
  const workspace = await uploaded(formOf(...parts, parts[0]));
  expect((await workspace.get("/schemas")).body.files).toEqual([
    "one.proto",
    "one/types.proto",
    "two.proto",
    "two/types.proto",
  ]);
  expect([await fieldsOf(workspace, "one"), await fieldsOf(workspace, "two")]).toEqual([["title"], ["label"]]);
});

describe("two definitions of one type", () => {
  const files = {
    "one/one.proto": importing("one", "types.proto"),
    "one/types.proto": typeFile("", "title"),
    "two/two.proto": importing("two", "types.proto"),
    "two/types.proto": typeFile("", "label"),
  };
  const BOTH_PATHS = /two\/types\.proto: Q is also defined in \S*one\/types\.proto/;

  test.each(["their service files", "an upload"])("are refused in %s, with both paths", async (way) => {
    await expect(WAYS[way](files)).rejects.toThrow(BOTH_PATHS);
  });

  test.each(["their folder", "their sub-folders", "the SDK"])("leave the second out of %s", async (way) => {
    const workspace = await WAYS[way](files);
    expect(await fieldsOf(workspace, "one")).toEqual(["title"]);
    expect(await fieldsOf(workspace, "two")).toMatch(BOTH_PATHS);
    expect(await warningsOf(workspace)).toEqual([expect.stringMatching(BOTH_PATHS)]);
  });

  test("are told apart behind files whose text is the same", async () => {
    const wrapper = proto('import "types.proto"; message W { Q q = 1; }');
    const workspace = await loaded({
      ...files,
      "one/one.proto": importing("one", "wrapper.proto", "W"),
      "two/two.proto": importing("two", "wrapper.proto", "W"),
      "one/wrapper.proto": wrapper,
      "two/wrapper.proto": wrapper,
    });
    expect(await fieldsOf(workspace, "two")).toMatch(
      /two\/wrapper\.proto: W is also defined in \S*one\/wrapper\.proto/,
    );
  });

  test("are not mixed when a later upload changes one of two copies", async () => {
    const workspace = await uploaded({ files: { ...files, "two/types.proto": files["one/types.proto"] } });
    const { body } = await workspace.post("/schemas", { files: { "two/types.proto": files["two/types.proto"] } });
    expect(body.error.message).toMatch(BOTH_PATHS);
  });

  test("a file that is named wins, and a source wins over a stale copy in the build's output", async () => {
    expect(await fieldsOf(await loaded(files, [".", "two/two.proto"]), "two")).toEqual(["label"]);
    const maven = {
      "target/api.proto": plainService("lab", "old"),
      "src/main/proto/api.proto": plainService("lab", "fresh"),
    };
    expect(await fieldsOf(await loaded(maven), "lab")).toEqual(["fresh"]);
  });

  test("a sibling that lacks the type is an error, and is not made up for from another folder", async () => {
    const workspace = await loaded({ ...files, "two/types.proto": typeFile("", "label", "Other") });
    expect(await fieldsOf(workspace, "two")).toMatch(/two\.proto:2:\d+: "Q" .* is not imported/);
  });
});

describe("the order of search", () => {
  const service = { "api/svc/api.proto": importing("lab", "q.proto") };

  test.each([
    [
      "a root that was given, before the file beside",
      { "api/q.proto": "root", "api/svc/q.proto": "beside" },
      [],
      "root",
    ],
    ["-I, before the file beside", { "lib/q.proto": "root", "api/svc/q.proto": "beside" }, ["lib"], "root"],
    ["the nearest root", { "lib/q.proto": "far", "api/q.proto": "near" }, ["lib"], "near"],
    ["the first -I", { "x/q.proto": "second", "y/q.proto": "first" }, ["y", "x"], "first"],
    [
      "the file beside, before one in another folder",
      { "api/q/q.proto": "far", "api/svc/q.proto": "beside" },
      [],
      "beside",
    ],
  ])("%s", async (_rule, fieldByPath, protoPath, field) => {
    const types = Object.entries(fieldByPath).map(([path, name]) => [path, typeFile("lab", name)]);
    const workspace = await loaded({ ...service, ...Object.fromEntries(types) }, ["api"], protoPath);
    expect(await fieldsOf(workspace, "lab")).toEqual([field]);
    const copy = await uploaded((await workspace.get("/export")).text, "/import");
    expect(await fieldsOf(copy, "lab")).toEqual([field]);
  });

  test("two that are equally near are not guessed between, and -I decides", async () => {
    const files = { ...service, "api/x/q.proto": typeFile("lab", "title"), "api/y/q.proto": typeFile("lab", "label") };
    expect(await fieldsOf(await loaded(files), "lab")).toMatch(/could mean \S*x\/q\.proto or \S*y\/q\.proto.* -I/);
    expect(await fieldsOf(await loaded(files, ["."], ["api/y"]), "lab")).toEqual(["label"]);
  });

  test.each([
    ["is a root of its own", "lab", "near"],
    ["is a part of its package", "svc", "top"],
  ])("an importer's folder that %s", async (_what, name, field) => {
    const workspace = await loaded({
      "svc/api.proto": importing(name, "common/q.proto"),
      "svc/common/q.proto": typeFile("", "near"),
      "common/q.proto": typeFile("", "top"),
    });
    expect(await fieldsOf(workspace, name)).toEqual([field]);
  });

  test("the top of an upload still supplies a type that a nearer file lacks", async () => {
    const files = {
      "a/svc/api.proto": importing("lab", "common/q.proto"),
      "a/common/q.proto": typeFile("other", "title"),
      "common/q.proto": typeFile("lab", "label"),
    };
    expect(await fieldsOf(await uploaded({ files }), "lab")).toEqual(["label"]);
  });

  test("the SDK's files may import those that the workspace has", async () => {
    const sdk = await connect(server.httpUrl);
    onTestFinished(() => sdk.close());
    const workspace = await sdk.createWorkspace();
    await workspace.schema(folderWith({ "dep/q.proto": typeFile("lab", "title") }));
    const lib = folderWith({ "r.proto": typeFile("more", "label") });
    const files = { "a.proto": importing("lab", "dep/q.proto"), "b.proto": importing("more", "r.proto") };
    await workspace.schema(folderWith(files), { protoPath: lib });
    const loadedOne = server.workspaceById(workspace.id);
    expect([await fieldsOf(loadedOne, "lab"), await fieldsOf(loadedOne, "more")]).toEqual([["title"], ["label"]]);
  });
});

describe("a dependency's unused files", () => {
  const files = {
    "api/api.proto": importing("lab", "dep/used.proto", "dep.Q"),
    "third_party/dep/used.proto": typeFile("dep", "title"),
    "third_party/dep/unused.proto": proto('package dep; import "far/away.proto"; message U { far.Away a = 1; }'),
  };

  test.each([["api"], ["."]])("are not read under -I, beside --proto %s", async (path) => {
    const workspace = await loaded(files, [path], ["third_party"]);
    expect((await workspace.get("/schemas")).body).toEqual({
      files: [expect.stringMatching(/api\.proto$/), "dep/used.proto"],
      services: [expect.objectContaining({ name: "lab.S" })],
    });
  });

  test.each(["their folder", "an upload"])("cost one warning in %s", async (way) => {
    const workspace = await WAYS[way](files);
    expect(await fieldsOf(workspace, "lab")).toEqual(["title"]);
    expect(await warningsOf(workspace)).toEqual([
      expect.stringMatching(/unused\.proto:2:14: Import "far\/away\.proto" was not found/),
    ]);
  });
});

describe("options", () => {
  const withOptions = (path, option) =>
    proto(`package lab; import "${path}"; import "google/api/annotations.proto";
      option (${option}_file) = { title: "a ] } ; text" [other.ext] { list: [1, 2] } };
      message Q {
        option (${option}_message).part = true;
        string title = 1 [(${option}) = { min: 1, in: ["a", "b"] }, json_name = "heading", (${option}).string.(x.y) = -1.5];
        string label = 2 [(${option}) = 'x'];
        enum E { A = 0 [(${option}_value) = "a"]; }
      }
      service S { rpc G(Q) returns (Q) { option (${option}_method) = {}; option (google.api.http) = { get: "/v1/q" }; } }`);

  const descriptorOf = async (workspace) => {
    const { response } = await reflect(workspace, [{ fileContainingSymbol: "lab.S" }]);
    const bytes = Buffer.from(response.fileDescriptorResponse.fileDescriptorProto[0], "base64");
    return { ...filesIn(response)[0], bytes, sent: filesIn(response).map(({ name }) => name) };
  };

  describe.each([
    ["validate/validate.proto", "validate.rules"],
    ["protoc-gen-openapiv2/options/annotations.proto", "grpc.gateway.protoc_gen_openapiv2.options.openapiv2"],
    ["gogoproto/gogo.proto", "gogoproto.nullable"],
    ["gnostic/openapi/v3/annotations.proto", "gnostic.openapi.v3.property"],
    ["cosmos_proto/cosmos.proto", "cosmos_proto.scalar"],
  ])("of a missing %s", (path, option) => {
    test.each(["their service files", "an upload", "an export of their folder"])(
      "are all that it costs in %s",
      async (way) => {
        const workspace = await WAYS[way]({ "api.proto": withOptions(path, option) });
        expect(await fieldsOf(workspace, "lab")).toEqual(["title", "label"]);
        expect(await warningsOf(workspace)).toEqual([
          expect.stringContaining(`api.proto:2:14: Import "${path}" was not found`),
        ]);
        const { dependency, messageType, bytes } = await descriptorOf(workspace);
        expect(dependency).toEqual(["google/api/annotations.proto"]);
        expect(messageType[0].field[0].jsonName).toBe("heading");
        expect(bytes.includes("/v1/q")).toBe(true);
      },
    );
  });

  test("come back once their file is uploaded, and an error beside dropped ones keeps its place", async () => {
    const api = serviceOf("lab", "Q", 'import "tags.proto"; message Q { string s = 1 [(tag) = "kept-tag"]; }');
    const workspace = await uploaded({ files: { "api.proto": api } });
    const wrong = api.replace("]; }", "]; string t = 1; }");
    const { body } = await workspace.post("/schemas", { files: { "api.proto": wrong } });
    expect(body.error.message).toContain(`api.proto:2:${wrong.split("\n")[1].indexOf("t = 1") + 5}: Field number 1`);
    const tags = proto(
      'import "google/protobuf/descriptor.proto"; extend google.protobuf.FieldOptions { string tag = 50000; }',
    );
    expect((await workspace.post("/schemas", { files: { "tags.proto": tags } })).body.warnings).toBeUndefined();
    expect((await descriptorOf(workspace)).bytes.includes("kept-tag")).toBe(true);
  });

  test("a syntax error is not blamed on a missing option file", async () => {
    const api = `${withOptions("gogoproto/gogo.proto", "gogoproto.x")}\nStray words`;
    await expect(uploaded({ files: { "api.proto": api } })).rejects.toThrow(
      /api\.proto:11:1: Expected top-level statement/,
    );
  });

  test("two versions of an option file cost the second project only its options", async () => {
    const project = (name, type, value) => ({
      [`${name}/api.proto`]: serviceOf(
        name,
        "Q",
        `import "v/v.proto"; message Q { string s = 1 [(v.rule) = ${value}]; }`,
      ),
      [`${name}/third_party/v/v.proto`]: proto(
        `package v; import "google/protobuf/descriptor.proto"; extend google.protobuf.FieldOptions { ${type} rule = 50000; }`,
      ),
    });
    const workspace = await loaded({ ...project("a", "bool", "true"), ...project("b", "int32", "3") });
    expect([await fieldsOf(workspace, "a"), await fieldsOf(workspace, "b")]).toEqual([["s"], ["s"]]);
    expect(await warningsOf(workspace)).toEqual([
      expect.stringMatching(/Loaded without those options: \S*b\/api\.proto/),
    ]);
  });

  test("buf/validate is built in, and rules for another version of it cost a warning", async () => {
    const withRule = (rule) => ({
      "api.proto": serviceOf(
        "lab",
        "Q",
        `import "buf/validate/validate.proto"; message Q { string s = 1 [(buf.validate.field).${rule}]; }`,
      ),
    });
    const current = await uploaded({ files: withRule('string.prefix = "kept-rule"') });
    const { bytes, sent } = await descriptorOf(current);
    expect([bytes.includes("kept-rule"), sent.includes("buf/validate/validate.proto")]).toEqual([true, true]);
    expect((await current.get("/schemas")).body).toEqual({ files: ["api.proto"], services: expect.any(Array) });
    const old = await uploaded({ files: withRule("skipped = true") });
    expect(await fieldsOf(old, "lab")).toEqual(["s"]);
    expect(await warningsOf(old)).toEqual([expect.stringMatching(/skipped.*another version of buf\/validate/)]);
  });

  test.each([
    ["google/api/expr/v1alpha1/syntax.proto", "google.api.expr.v1alpha1.SourcePosition", "location"],
    ["google/api/servicecontrol/v1/log_entry.proto", "google.api.servicecontrol.v1.LogEntryOperation", "producer"],
    ["google/rpc/context/attribute_context.proto", "google.rpc.context.AttributeContext.Peer", "principal"],
  ])("%s is built in", async (path, type, field) => {
    expect(await fieldsOf(await loaded({ "api.proto": importing("lab", path, type) }), "lab")).toContain(field);
  });
});

describe("descriptor sets", () => {
  const files = { "svc/api.proto": importing("lab", "dep/q.proto"), "dep/q.proto": typeFile("lab", "title") };
  const setOf = (tree, ...flags) => descriptorSetOf(folderWith(tree), ...flags);

  test.each(["service.proto.src", "service"])("may hold a file named %s", async (name) => {
    const set = setOf({ [name]: plainService("lab") }, name);
    const exported = (await (await loaded({ "set.binpb": set }, ["set.binpb"])).get("/export")).text;
    for (const workspace of [await uploaded(set), await uploaded(exported, "/import")])
      expect(await fieldsOf(workspace, "lab")).toEqual(["s"]);
  });

  test("one that lacks an import is refused with the names of both files", async () => {
    await expect(loaded({ "set.pb": setOf(files, "svc/api.proto") }, ["set.pb"])).rejects.toThrow(
      /set\.pb: svc\/api\.proto: Import "dep\/q\.proto" was not found.*--include_imports/,
    );
  });

  test("one that lacks only an option file loads, and keeps its public imports", async () => {
    const tree = {
      ...files,
      "tags.proto": proto(
        'import "google/protobuf/descriptor.proto"; extend google.protobuf.FileOptions { bool tag = 50000; }',
      ),
      "all.proto": proto('import "tags.proto"; import public "dep/q.proto"; option (tag) = true; message Other {}'),
      "svc/api.proto": importing("lab", "all.proto"),
    };
    const workspace = await uploaded(setOf(tree, "svc/api.proto", "all.proto", "dep/q.proto"));
    expect(await fieldsOf(workspace, "lab")).toEqual(["title"]);
    expect(await warningsOf(workspace)).toEqual([expect.stringContaining('"tags.proto" was not found')]);
  });

  test("one beside its sources is a copy, and one that is stale is left out", async () => {
    const set = setOf(files, "--include_imports", "svc/api.proto");
    expect(await warningsOf(await loaded({ ...files, "api.pb": set }))).toEqual([]);
    const edited = await loaded({ ...files, "dep/q.proto": typeFile("lab", "label"), "api.pb": set });
    expect(await fieldsOf(edited, "lab")).toEqual(["label"]);
    expect((await warningsOf(edited)).join()).toMatch(/api\.pb: dep\/q\.proto: lab\.Q is also defined in/);
  });

  test("two may each have a file of one name", async () => {
    const [a, b] = ["a", "b"].map((name) => setOf({ "api.proto": plainService(name, name) }, "api.proto"));
    for (const workspace of [
      await loaded({ "a.pb": a, "b.pb": b }),
      await uploaded(formOf(["set.pb", a], ["set.pb", b])),
    ])
      expect([await fieldsOf(workspace, "a"), await fieldsOf(workspace, "b")]).toEqual([["a"], ["b"]]);
  });

  test("two may give their options one number, and a damaged one costs only itself", async () => {
    const [tree] = LAYOUTS["custom options that share a number"];
    const [a, b] = Object.keys(tree).map((name) => setOf(tree, name));
    const damaged = setOf({ "c.proto": proto("message Not_A_Name {}") }, "c.proto").toString("latin1");
    const workspace = await loaded({
      "a.pb": a,
      "b.pb": b,
      "c.pb": Buffer.from(damaged.replaceAll("_", " "), "latin1"),
    });
    expect([await fieldsOf(workspace, "a"), await fieldsOf(workspace, "b")]).toEqual([["s"], ["s"]]);
    expect(await warningsOf(workspace)).toEqual([
      expect.stringMatching(/c\.pb: c\.proto: .*"Not A Name" is not a valid/),
    ]);
  });

  test("what is wrong inside one is said in plain words", async () => {
    const set = setOf({ "a.proto": plainService("lab", "not_a_name") }, "a.proto").toString("latin1");
    const { body } = await (await server.workspace()).post(
      "/schemas",
      Buffer.from(set.replace("not_a_name", "Not A Name"), "latin1"),
    );
    expect(body.error.message).toBe('the upload: a.proto: "Not A Name" is not a valid identifier.');
  });
});

describe("buf", () => {
  const tree = {
    "proto/svc/api.proto": importing("lab", "q.proto"),
    "proto/svc/q.proto": typeFile("lab", "beside"),
    "proto/old/broken.proto": "not a schema",
    "proto/old/api.proto": plainService("old"),
    "libs/types/q.proto": typeFile("lab", "module"),
  };
  const V2 =
    "version: v2\nmodules:\n  - path: proto\n    excludes: [proto/old, proto/svc/q.proto]\n  - path: libs/types\ndeps: [buf.build/acme/x]\n";
  const WORK = {
    "buf.work.yaml": "version: v1\ndirectories: [proto, libs/types]\n",
    "proto/buf.yaml": "version: v1\nbuild:\n  excludes: [old, svc/q.proto]\n",
  };

  test.each([
    ["a v2 buf.yaml", { "buf.yaml": V2 }, "buf.yaml"],
    ["its folder", { "buf.yaml": V2 }, "."],
    ["a buf.work.yaml", WORK, "buf.work.yaml"],
    ["its folder", WORK, "."],
    ["an upload", { "buf.yaml": V2 }, undefined],
  ])("modules are import roots, and excludes hold, in %s", async (_what, configs, path) => {
    const files = { ...tree, ...configs };
    const workspace = await (path ? loaded(files, [path]) : uploaded({ files }));
    expect(await fieldsOf(workspace, "lab")).toEqual(["module"]);
    expect((await workspace.get("/schemas")).body).toEqual({
      files: [expect.any(String), expect.any(String)],
      services: [expect.objectContaining({ name: "lab.S" })],
    });
  });

  test("a v1 buf.yaml gives its own folder, and includes narrow a v2 module", async () => {
    const files = { "a/api.proto": plainService("a"), "b/api.proto": plainService("b") };
    const servicesWith = async (config) =>
      (await (await loaded({ ...files, "buf.yaml": config }, ["buf.yaml"])).get("/schemas")).body.services.map(
        ({ name }) => name,
      );
    expect(await servicesWith("version: v1\nlint: { use: [DEFAULT] }")).toEqual(["a.S", "b.S"]);
    expect(await servicesWith("version: v2\nmodules: [{ path: ., includes: [b] }]")).toEqual(["b.S"]);
  });

  test("one that cannot be read is an error if it is named, and else a warning", async () => {
    const files = { "api.proto": plainService("lab"), "buf.yaml": "version: v2\nmodules: proto\n" };
    await expect(loaded(files, ["buf.yaml"])).rejects.toThrow(/buf\.yaml: modules must be a list/);
    expect(await warningsOf(await loaded(files))).toEqual([expect.stringContaining("excludes are not used")]);
  });
});
