import { describe, expect, test } from "vitest";
import { sharedServer } from "../support/server.js";

const server = sharedServer();
const M = "/users.UserService/GetUser";

test("a mock comes back with its id and defaults, and can be sent back as it is", async () => {
  const workspace = await server.workspace();
  const created = await workspace.post("/mocks", { protocol: "GRPC", method: M, response: { id: 1 } });
  expect(created.status).toBe(201);
  expect(created.body).toEqual({
    mock_id: expect.any(String),
    protocol: "grpc",
    method: M,
    kind: "unary",
    priority: 1,
    response: { id: 1 },
    call_count: 0,
    created_at: expect.any(String),
  });
  await workspace.call(M);
  const path = `/mocks/${created.body.mock_id}`;
  const { body: read } = await workspace.get(path);
  expect(read).toEqual({ ...created.body, call_count: 1 });
  expect((await workspace.put(path, read)).body).toEqual(read);

  const copy = await server.workspace();
  await copy.mock((await workspace.get("/mocks")).body);
  expect((await copy.call(M)).response).toEqual({ id: 1 });
});

test.each(["users.UserService/GetUser", "users.UserService.GetUser", M])(
  "the method may be spelt %s",
  async (method) => {
    expect((await (await server.workspace()).mock({ method })).method).toBe(M);
  },
);

test("a change is seen by the very next call", async () => {
  const workspace = await server.workspace();
  const a = await workspace.mock({ method: M, response: { from: "a" } });
  const b = await workspace.mock({ method: M, response: { from: "b" } });
  await workspace.put(`/mocks/${a.mock_id}`, { method: M, response: { from: "a2" } });
  expect((await workspace.call(M)).response).toEqual({ from: "b" });
  expect((await workspace.delete(`/mocks/${b.mock_id}`)).status).toBe(204);
  expect((await workspace.call(M)).response).toEqual({ from: "a2" });
  expect((await workspace.delete("/mocks")).status).toBe(204);
  expect((await workspace.call(M)).code).toBe(12);
});

test("after one of two mocks is deleted the other answers, and a misspelt method is logged with a suggestion", async () => {
  const workspace = await server.workspace();
  const { mocks } = await workspace.mock([
    { method: M, response: { from: "a" }, priority: 2 },
    { method: M, response: { from: "b" } },
  ]);
  await workspace.delete(`/mocks/${mocks[0].mock_id}`);
  expect((await workspace.call(M)).response).toEqual({ from: "b" });
  const miss = await workspace.call("/users.UserService/GetUsr");
  expect(miss).toMatchObject({ code: 12, message: expect.stringContaining(`Did you mean ${M}?`) });
  expect((await workspace.requests())[0]).toMatchObject({
    method: "/users.UserService/GetUsr",
    status: { message: miss.message },
  });
});

test("a batch is all or nothing, and its error points at the mock", async () => {
  const workspace = await server.workspace();
  const { status, body } = await workspace.post("/mocks", [{ method: M }, { method: M, error: { code: 17 } }]);
  expect(status).toBe(400);
  expect(body.error).toMatchObject({ code: "invalid_mock", pointer: "/1/error/code" });
  expect((await workspace.get("/mocks")).body).toEqual({ mocks: [], next_cursor: null });
});

test("writes sent at once are all kept", async () => {
  const workspace = await server.workspace();
  await Promise.all(Array.from({ length: 50 }, (_, n) => workspace.mock({ method: M, match_conditions: { n } })));
  expect(new Set((await workspace.get("/mocks")).body.mocks.map((mock) => mock.match_conditions.n)).size).toBe(50);
});

test("the list comes in pages, oldest first", async () => {
  const workspace = await server.workspace();
  await workspace.mock(["a", "b", "c"].map((name) => ({ method: M, name })));
  const first = (await workspace.get("/mocks?limit=2")).body;
  const second = (await workspace.get(`/mocks?limit=2&cursor=${first.next_cursor}`)).body;
  expect([...first.mocks, ...second.mocks].map(({ name }) => name)).toEqual(["a", "b", "c"]);
  expect(second.next_cursor).toBeNull();
});

test("a filter that DELETE does not have is refused, so nothing more than was meant is deleted", async () => {
  const workspace = await server.workspace();
  await workspace.mock({ method: M });
  expect((await workspace.delete("/mocks?method=/other.S/M")).status).toBe(400);
  expect((await workspace.get("/mocks")).body.mocks).toHaveLength(1);
});

describe("a mock is refused", () => {
  test.each(
    [
      [{ method: undefined }, "/method", "method is required"],
      [{ method: "GetUser" }, "/method", "/package.Service/Method"],
      [{ method: "/a.B/9x" }, "/method", "/package.Service/Method"],
      [{ method: "/google.protobuf.Struct/Get" }, "/method", "google.protobuf.Struct is taken"],
      [{ method: "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo" }, "/method", "is taken"],
      [{ method: "/users.UserService.Inner/Get" }, "/method", "both a service and a package"],
      [{ method: "/users/Get" }, "/method", "both a service and a package"],
      [{ protocol: "http" }, "/protocol", '"grpc"'],
      [{ match_condition: {} }, "/match_condition", "did you mean match_conditions?"],
      [{ matchConditions: {} }, "/matchConditions", "did you mean match_conditions?"],
      [{ method: undefined, methd: M }, "/methd", "did you mean method?"],
      [{ match_conditions: [] }, "/match_conditions", "must be an object"],
      [{ match_conditions: { a: { $nope: 1 } } }, "/match_conditions/a/$nope", "Unknown operator"],
      [{ match_metadata: { "a b": "c" } }, "/match_metadata/a b", "not a metadata name"],
      [{ match_metadata: { "a-bin": "%%" } }, "/match_metadata/a-bin", "base64"],
      [{ priority: 1.5 }, "/priority", "must be an integer"],
      [{ kind: "stream" }, "/kind", '"server_stream"'],
      [{ kind: "bidi_stream" }, "/kind", "is unary in its other mocks"],
      [{ response: [1] }, "/response", "must be an object"],
      [{ response: {}, error: { code: 5 } }, "/error", "not both"],
      [{ error: { code: 0 } }, "/error/code", "1 to 16"],
      [{ error: { code: "NOT_FUND" } }, "/error/code", "did you mean NOT_FOUND?"],
      [{ error: { code: 5, mesage: "x" } }, "/error/mesage", "did you mean message?"],
      [{ error: { code: 5, message: "x".repeat(70_000) } }, "/error/message", "--max-reply-metadata-bytes"],
      [{ delay_ms: -1 }, "/delay_ms", "at least 0"],
      [{ delay_ms: 600_001 }, "/delay_ms", "--max-delay-ms"],
    ].map(([fields, pointer, message]) => ({ fields, pointer, message })),
  )("at $pointer: $message", async ({ fields, pointer, message }) => {
    const workspace = await server.workspace();
    await workspace.mock({ method: M });
    const { status, body } = await workspace.post("/mocks", { method: M, ...fields });
    expect({ status, ...body.error }).toEqual({
      status: 400,
      code: "invalid_mock",
      pointer,
      message: expect.stringContaining(message),
    });
  });
});
