// Generated values that fit a schema's options, and the request.
import { expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { BYTES } from "../support/grpc.js";
import { proto } from "../support/protos.js";
import { ruledProto, ruledWorkspace, rules } from "../support/rules.js";
import { sharedServer } from "../support/server.js";

const server = sharedServer({ generate: true });

const withRules = (body) => ruledWorkspace(server, { "t.proto": ruledProto(body) }, { check_requests: false, seed: 1 });
const onMessage = (text) => `option (buf.validate.message) = { ${text} };`;
const onField = (expression) => rules(`cel_expression: "${expression}"`);

test.each([
  [
    "fields that would be left out",
    `string next_page_token = 1 ${rules("string: {min_len: 3}")}; int32 error_code = 2 ${rules("required: true")};
     bool old = 3 [deprecated = true, (buf.validate.field).required = true]; google.protobuf.Any any = 4 ${rules("required: true")};
     repeated string errors = 5 ${rules("repeated: {min_items: 5, unique: true, items: {string: {len: 1}}}")};`,
  ],
  [
    "oneofs of both kinds",
    `${onMessage('oneof: {fields: ["a", "b"], required: true}, oneof: {fields: ["c", "d"]}')}
     bool a = 1; bool b = 2; string c = 3; repeated string d = 4;
     oneof failure { option (buf.validate.oneof).required = true; string error = 5; int32 fault = 6; }`,
  ],
  [
    "required messages, deeper than any others go",
    `${[..."ABCDE"].map((name, n) => `message ${name} { ${"BCDEF"[n]} in = 1 ${rules("required: true")}; }`).join("")}
     message F { string id = 1 ${rules("string: {ulid: true}")}; } A a = 1;`,
  ],
  [
    "patterns",
    `string a = 1 ${rules('string: {pattern: "^[A-Z]{3}-\\\\d{4}(\\\\.[a-f]+)?$", min_len: 12, max_len: 12}')};
     string b = 2 ${rules('string: {pattern: "^\\\\p{Greek}+$"}')}; string c = 3 ${rules('string: {pattern: "@", min_len: 30}')};
     string d = 4 ${rules('string: {email: true, suffix: ".test", max_len: 10}')};`,
  ],
  [
    "plain expressions",
    `${onMessage('cel_expression: ["this.low < this.high", "has(this.x) != has(this.y)"]')}
     int32 low = 1; int32 high = 2; string x = 3; string y = 4; int64 big = 5 ${onField("this > 5000 && this % 2 == 0")};
     string key = 6 ${onField("this.startsWith('sk_') && size(this) == 20")};
     repeated int32 pair = 7 ${onField("size(this) == 2")};`,
  ],
])("rules are kept: %s", async (_, body) => {
  const workspace = await withRules(`message M { ${body} }`);
  await workspace.mock({ method: "/t.S/CallM", generate: true });
  for (let round = 0; round < 20; round++) {
    const { json, verdict } = await workspace.generated("M");
    expect(verdict, JSON.stringify(json)).toEqual([]);
  }
});

test("an echo gives way to a rule, and a rule to what the mock gives", async () => {
  const uuid = rules("string: {uuid: true}");
  const workspace = await withRules(
    `message M { string id = 1 ${uuid}; string user_id = 2; string code = 3 ${uuid}; }`,
  );
  await workspace.mock({ method: "/t.S/CallM", generate: true, response: { code: "mine" } });
  expect((await workspace.generated("M", { id: "7", user_id: "8" })).json).toEqual({
    id: expect.stringMatching(/^[\da-f-]{36}$/),
    user_id: "8",
    code: "mine",
  });
});

test.each([
  `M again = 1 ${rules("required: true")};`,
  `repeated M more = 1 ${rules("repeated: {min_items: 1000}")};`,
  `repeated int32 n = 1 ${rules("repeated: {min_items: 4000000000}")};`,
  `string s = 1 ${rules("string: {min_len: 4000000000}")};`,
  `string s = 1 ${rules("string: {min_len: 5, max_len: 2}")};`,
  `string s = 1 ${rules("int32: {gt: 1}")};`,
])("rules that cannot be kept still leave a small reply: %s", async (field) => {
  const workspace = await withRules(`message M { ${field} string title = 2; }`);
  await workspace.mock({ method: "/t.S/CallM", generate: true });
  const { json } = await workspace.generated("M");
  expect(json.title).toMatch(/\w/);
  expect(JSON.stringify(json).length).toBeLessThan(2000);
});

test.each([
  ["int32: {gt: 1}", "The buf.validate rules of t.M.s cannot be compiled"],
  ["string: {min_len: 4000000000}", "the rules of t.M, which ask for too much"],
])("a mock is warned that %s is ignored", async (text, warning) => {
  const workspace = await withRules(`message M { string s = 1 ${rules(text)}; }`);
  const { warnings } = await workspace.mock({ method: "/t.S/CallM", generate: true });
  expect(warnings).toMatchObject([{ message: expect.stringContaining(warning) }]);
});

const LIBRARY = proto(`package lib;
  import "google/api/resource.proto"; import "google/longrunning/operations.proto"; import "google/protobuf/empty.proto";
  option (google.api.resource_definition) = { type: "lib/Author" pattern: "authors/{author}" };
  message Book {
    option (google.api.resource) = { type: "lib/Book" pattern: "shelves/{shelf}/books/{book}" pattern: "users/{user}/books/{book}" };
    string name = 1; repeated string authors = 2 [(google.api.resource_reference).type = "lib/Author"];
    string home = 3 [(google.api.resource_reference).child_type = "lib/Book"];
    string project = 4 [(google.api.resource_reference).type = "cloudresourcemanager.googleapis.com/Project"]; }
  message Named { string name = 1; } message Parented { string parent = 1; string book_id = 2; }
  message Update { Book book = 1; } message Books { repeated Book books = 1; } message Progress { int32 percent = 1; }
  message User { int64 id = 1; string name = 2; string team_id = 3; Team team = 4; } message Team { string id = 1; string name = 2; }
  message GetUserRequest { string user_id = 1; string team_id = 2; string name = 3; int32 id = 4; }
  message UserReply { User user = 1; } message Users { repeated User users = 1; }
  service S {
    rpc Get(Named) returns (Book); rpc Create(Parented) returns (Book); rpc Change(Update) returns (Book);
    rpc List(Parented) returns (Books); rpc Upload(stream Named) returns (Book); rpc Chat(stream Named) returns (stream Book);
    rpc GetUser(GetUserRequest) returns (User); rpc Wrapped(GetUserRequest) returns (UserReply); rpc ListUsers(GetUserRequest) returns (Users);
    rpc Print(Named) returns (google.longrunning.Operation) {
      option (google.longrunning.operation_info) = { response_type: "Book" metadata_type: "lib.Progress" }; }
    rpc Burn(Named) returns (google.longrunning.Operation) {
      option (google.longrunning.operation_info) = { response_type: "google.protobuf.Empty" metadata_type: "Missing" }; } }`);

async function library(mocks = []) {
  const workspace = await server.workspace({ seed: 1 });
  bodyOf(await workspace.post("/schemas", { files: { "lib.proto": LIBRARY } }));
  await workspace.mock(mocks);
  async function reply(method, request = {}) {
    const path = method.includes("/") ? method : `/lib.S/${method}`;
    bodyOf(await server.post(path, request, { "workspace-id": workspace.id, "content-type": "application/json" }));
    return (await workspace.requests("?limit=1"))[0].response;
  }
  return { ...workspace, reply };
}

const like = (pattern) => expect.stringMatching(new RegExp(`^${pattern.replaceAll("*", "[\\w-]+")}$`));

test("names follow their patterns, as near to the request's as they can", async () => {
  const { reply } = await library();
  expect(await reply("Get")).toMatchObject({
    name: like("shelves/*/books/*"),
    authors: expect.arrayContaining([like("authors/*")]),
    home: like("shelves/*"),
    project: like("projects/*"),
  });
  expect(await reply("Get", { name: "users/u/books/b" })).toMatchObject({ name: "users/u/books/b", home: "users/u" });
  expect((await reply("Get", { name: "authors/a" })).name).toEqual(like("shelves/*/books/*"));
  expect((await reply("Create", { parent: "users/u", book_id: "b" })).name).toBe("users/u/books/b");
  expect((await reply("Change", { book: { name: "shelves/s/books/b" } })).name).toBe("shelves/s/books/b");
  const namesUnder = async (parent) => (await reply("List", { parent, book_id: "b" })).books.map(({ name }) => name);
  for (const name of await namesUnder("users/u")) expect(name).toMatch(/^users\/u\/books\/[\w-]{2,}$/);
  for (const name of await namesUnder("users/-")) expect(name).toMatch(/^users\/\w[\w-]+\/books\//);
});

test.each([
  ["--generate", []],
  ["a mock", ["GetUser", "Wrapped", "ListUsers"].map((name) => ({ method: `/lib.S/${name}`, generate: true }))],
  ["a wildcard", [{ method: "/lib.S/*", generate: true }]],
])("ids and names are echoed, where they mean the same thing, by %s", async (_, mocks) => {
  const { reply } = await library(mocks);
  const request = { user_id: "42", team_id: "t", name: "Ada" };
  const user = { id: "42", name: "Ada", team_id: "t" };
  expect(await reply("GetUser", request)).toEqual({
    ...user,
    team: { id: "t", name: expect.not.stringMatching("Ada") },
  });
  expect((await reply("Wrapped", { ...request, user_id: "", id: 42 })).user).toMatchObject(user);
  expect((await reply("GetUser", { user_id: "no number" })).id).toMatch(/^\d+$/);
  for (const { id, team_id } of (await reply("ListUsers", request)).users)
    expect([id === "42", team_id]).toEqual([false, "t"]);
});

test("a client stream's first message is echoed, and each of a bidirectional one", async () => {
  const workspace = await library();
  const names = ["users/u/books/a", "users/u/books/b"];
  const requests = names.map((name) => [10, name.length, ...Buffer.from(name)]);
  for (const method of ["Upload", "Chat"]) await workspace.stream(`/lib.S/${method}`, requests, { codec: BYTES });
  const [chat, upload] = await workspace.requests();
  expect([upload.response.name, ...chat.responses.map(({ name }) => name)]).toEqual([names[0], ...names]);
});

test("an operation is done, and holds what its method declares", async () => {
  const { reply } = await library();
  expect(await reply("Print", { name: "users/u/books/b" })).toEqual({
    name: like("operations/*"),
    done: true,
    metadata: { "@type": "type.googleapis.com/lib.Progress", percent: expect.any(Number) },
    response: expect.objectContaining({ "@type": "type.googleapis.com/lib.Book", name: "users/u/books/b" }),
  });
  expect(await reply("Burn", { name: "projects/p/locations/l/things/t" })).toEqual({
    name: like("projects/p/locations/l/operations/*"),
    done: true,
    response: { "@type": "type.googleapis.com/google.protobuf.Empty" },
  });
  expect(await reply("/google.longrunning.Operations/GetOperation", { name: "7" })).toEqual({ name: "7", done: true });
});

test.each([[{ done: false }], [{ error: { code: 5 } }]])("an operation with %j gets no result", async (response) => {
  const { reply } = await library([{ method: "/lib.S/Print", generate: true, response }]);
  expect(Object.keys(await reply("Print")).sort()).toEqual(
    response.error ? ["done", "error", "metadata", "name"] : ["metadata", "name"],
  );
});
