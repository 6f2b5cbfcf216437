import { expect, test } from "vitest";
import { BYTES } from "./support/grpc.js";
import { ownServer, sharedServer } from "./support/server.js";
import { ITEM, PROTOS, shopWorkspace } from "./support/shop.js";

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
