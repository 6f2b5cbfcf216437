import { expect, test } from "vitest";
import { BYTES } from "../support/grpc.js";
import { ownServer, sharedServer } from "../support/server.js";
import { ITEM, PROTOS, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const GET = "/shop.Shop/Get";

async function generatedFrom(source) {
  const workspace = await server.workspace({ seed: 1 });
  await workspace.post("/schemas", {
    files: { "a.proto": `${source} service S { rpc Get(E) returns (User); } message E {}` },
  });
  const created = await workspace.post("/mocks", { method: "/S/Get", generate: true });
  await workspace.call("/S/Get", [], { codec: BYTES });
  return { created, response: (await workspace.requests())[0].response };
}

test("values suit their fields' names", async () => {
  const { response } = await generatedFrom(`syntax = "proto3";
    message User { string user_id = 1; string name = 2; string contactEmail = 3; string created_at = 4; int32 age = 5; string avatar_url = 6;
      string next_page_token = 7; User manager = 8; enum Role { ROLE_UNSPECIFIED = 0; ADMIN = 1; } Role role = 9; }`);
  expect(response).toEqual({
    user_id: expect.stringMatching(/^[\da-f-]{36}$/),
    name: expect.stringMatching(/^[A-Z]\w+ [A-Z]\w+$/),
    contactEmail: expect.stringMatching(/^\w+\.\w+@example\.com$/),
    created_at: expect.stringMatching(/^202\d-.*Z$/),
    age: expect.toSatisfy((age) => age >= 18 && age <= 80),
    avatar_url: expect.stringMatching(/^https:\/\/example\.com\//),
    role: "ADMIN",
  });
});

test("a reply tells of a success, with its times in order", async () => {
  const { response } = await generatedFrom(`syntax = "proto3"; import "google/protobuf/timestamp.proto";
    message User { string created_at = 1; google.protobuf.Timestamp update_time = 2; string expires_at = 3;
      enum State { UNSET = 0; CREATING = 1; ACTIVE = 2; NOT_READY = 3; FAILED = 4; } State state = 4;
      string error_message = 5; bool is_deleted = 6; bool success = 7; }`);
  expect(response).toEqual({
    created_at: expect.stringMatching(/^2024-/),
    update_time: expect.stringMatching(/^2025-/),
    expires_at: expect.stringMatching(/^2036-/),
    state: "ACTIVE",
    success: true,
  });
});

test.each([
  [
    "a page token of any type",
    `message Page { bytes next_key = 1; int32 total_pages = 2; bool is_last = 3; }
     message User { bytes next_page_token = 1; google.protobuf.StringValue nextPageToken2 = 2 [deprecated = true]; Page next_page = 3;
       Page paging = 4; int64 next_offset = 5; string continuation_token = 6; optional string cursor = 7; bool is_truncated = 8;
       google.protobuf.BoolValue has_more = 9; google.protobuf.StringValue next_cursor = 10; }`,
    { paging: { total_pages: 1, is_last: true } },
  ],
  [
    "the user's own status",
    "message Status { int32 code = 1; string message = 2; } message User { Status status = 1; int32 err_code = 2; string err_msg = 3; }",
    { status: {} },
  ],
  [
    "a status of another name",
    `message Verdict { uint32 code = 1; string reason = 2; repeated string details = 3; } message ApiError { string hint = 1; }
     message User { Verdict base_resp = 1; Verdict trouble = 2; ApiError oops = 3; sint32 errno = 4; string failureReason = 5; }`,
    { base_resp: {} },
  ],
  [
    "a code beside the payload",
    "message User { int32 ret_code = 1; string msg = 2; int32 status = 3; int32 http_status = 4; int32 age = 5; }",
    { http_status: 200, age: expect.any(Number) },
  ],
  [
    "a code that is an enum",
    `enum Outcome { OUTCOME_UNSPECIFIED = 0; OUTCOME_PARTIAL_SUCCESS = 1; OUTCOME_OK = 2; OUTCOME_LOST = 3; }
     enum Fault { FINE = 0; JAMMED = 1; } enum Errno { Unset = 0; NoError = 1; Timeout = 2; }
     message User { Outcome code = 1; Fault result_code = 2; Errno error_code = 3; }`,
    { code: "OUTCOME_OK", error_code: "NoError" },
  ],
  [
    "a failure in a oneof",
    "message Status { int32 code = 1; } message User { oneof result { Status status = 1; string error = 2; int32 age = 3; } }",
    { age: expect.any(Number) },
  ],
  [
    "no field that only looks like one",
    "message User { string code = 1; string postal_code = 2; string access_token = 3; string terror = 4; string description = 5; }",
    Object.fromEntries(
      ["code", "postal_code", "access_token", "terror", "description"].map((key) => [key, expect.any(String)]),
    ),
  ],
])("a client sees no next page and no error in %s", async (_what, messages, expected) => {
  const { response } = await generatedFrom(`syntax = "proto3"; import "google/protobuf/wrappers.proto"; ${messages}`);
  expect(response).toEqual(expected);
});

test("a required code or page token is zero", async () => {
  const source =
    'syntax = "proto2"; message User { required int32 error_code = 1; required bytes next_page_token = 2; }';
  expect((await generatedFrom(source)).response).toEqual({ error_code: 0, next_page_token: "" });
});

test("a wide, recursive schema gives a bounded reply, and one that requires itself is refused", async () => {
  const fields = (type) => Array.from({ length: 30 }, (_, i) => `repeated ${type} f${i} = ${i + 1};`).join("");
  const { response } = await generatedFrom(
    `syntax = "proto3"; message User {${fields("A")}} message A {${fields("B")}} message B {${fields("C")}} message C {${fields("User")}}`,
  );
  expect(JSON.stringify(response).length).toBeLessThan(20_000);
  expect(
    (await generatedFrom('syntax = "proto2"; message User { required User again = 1; }')).created.body.error.message,
  ).toContain("requires itself");
});

test("every reply decodes, differs from the last, and repeats with the seed", async () => {
  async function replies(seed) {
    const workspace = await shopWorkspace(server, { method: GET, generate: true }, { seed });
    const all = [];
    while (all.length < 20) all.push((await workspace.call(GET, {}, ITEM)).response);
    return all;
  }
  const first = await replies(1);
  expect(new Set(first.map(({ displayName, count }) => displayName + count)).size).toBeGreaterThan(15);
  expect(await replies(1)).toEqual(first);
  expect(await replies(2)).not.toEqual(first);
});

test("response is laid over it, at any depth, in oneofs and from templates", async () => {
  const response = { count: 0, teamId: 7, price: { cents: "{{ request.count }}" }, tags: ["only"], created_at: null };
  const workspace = await shopWorkspace(server, { method: GET, generate: true, template: true, response });
  for (const count of [1, 2, 3, 4, 5]) {
    const reply = (await workspace.call(GET, { count }, ITEM)).response;
    expect(reply).toMatchObject({
      teamId: 7,
      price: { cents: String(count), currency: expect.stringMatching(/^[A-Z]{3}$/) },
      tags: ["only"],
    });
    expect([reply.count, reply.userId, reply.createdAt]).toEqual([undefined, undefined, undefined]);
  }
});

test.each([
  [{ method: "/a.S/M" }, "needs the method's schema"],
  [{ method: GET, response: { cont: 1 } }, "did you mean count?"],
  [{ method: GET, error: { code: 1 } }, "not both"],
])("%j is refused", async (mock, message) => {
  expect(
    (await (await shopWorkspace(server)).post("/mocks", { generate: true, ...mock })).body.error.message,
  ).toContain(message);
});

test("--generate answers every kind of method that has a schema and no mocks", async () => {
  const { grpc, workspaceById } = await ownServer({ proto: [PROTOS], generate: true });
  const counts = async (name, requests) => (await grpc.stream(`/shop.Shop/${name}`, requests, ITEM)).responses.length;
  expect([
    await counts("Get", [{}]),
    await counts("List", [{}]),
    await counts("Upload", [{}, {}]),
    await counts("Chat", [{}, {}]),
  ]).toEqual([1, 3, 1, 2]);
  await workspaceById("default").mock({ method: GET, match_conditions: { count: 1 } });
  expect([(await grpc.call(GET, {}, ITEM)).code, (await grpc.call("/a.S/M")).code]).toEqual([12, 12]);
});
