import { once } from "node:events";
import { connect } from "node:http2";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { frame, rawCall, STRUCT } from "../support/grpc.js";
import { ownServer, sharedServer } from "../support/server.js";
import { ITEM, shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const METHODS = {
  unary: "/shop.Shop/Get",
  server_stream: "/shop.Shop/List",
  client_stream: "/shop.Shop/Upload",
  bidi_stream: "/shop.Shop/Chat",
};
const n = (count) => ({ count });
const streamOf = (...counts) => counts.map((count) => ({ response: n(count) }));

describe.each([
  ["Struct", {}, () => server.workspace()],
  ["typed", ITEM, () => shopWorkspace(server)],
])("%s", (_messages, options, newWorkspace) => {
  async function methodWith(kind, ...mocks) {
    const workspace = await newWorkspace();
    const method = METHODS[kind];
    await workspace.mock(mocks.map((mock) => ({ method, kind, ...mock })));
    const entry = async () => (await workspace.requests())[0];
    return {
      entry,
      open: () => workspace.open(method, options),
      call: (...requests) => workspace.stream(method, requests, options),
      send: async (body) => workspace.post(`/requests/${(await entry()).request_id}/send`, body),
    };
  }

  describe("a server stream", () => {
    test("sends its messages, and then its error", async () => {
      const method = await methodWith("server_stream", { stream: streamOf(1, 2), error: { code: 14 } });
      expect(await method.call(n(9))).toMatchObject({ responses: [n(1), n(2)], code: 14 });
      expect(await method.entry()).toMatchObject({ kind: "server_stream", requests: [n(9)], responses: [n(1), n(2)] });
    });

    test("may be empty", async () => {
      expect(await (await methodWith("server_stream", { stream: [] })).call({})).toMatchObject({
        responses: [],
        code: 0,
      });
    });

    test("shows in the log while it waits, and a cancel ends the wait", async () => {
      const method = await methodWith("server_stream", {
        stream: [{ response: n(1) }, { response: n(2), delay_ms: 600_000 }],
      });
      const call = method.open();
      call.stream.end({});
      await expect.poll(() => call.responses).toEqual([n(1)]);
      expect(await method.entry()).toMatchObject({ status: null, responses: [n(1)] });
      call.cancel();
      await expect.poll(method.entry).toMatchObject({ status: { name: "CANCELLED" }, responses: [n(1)] });
    });

    test.each([
      [{ end: true }, 0],
      [{ error: { code: "ABORTED" } }, 10],
    ])("is kept open for sends, until %j", async (last, code) => {
      const method = await methodWith("server_stream", { response: n(1), keep_open: true, trailers: { a: "b" } });
      const call = method.open();
      call.stream.end({});
      await expect.poll(() => call.responses).toHaveLength(1);
      expect((await method.send({ response: n(2) })).status).toBe(200);
      expect((await method.send({ response: [] })).status).toBe(400);
      expect((await method.send({})).status).toBe(400);
      await method.send(last);
      expect(await call.done).toMatchObject({ code, responses: [n(1), n(2)], trailers: { a: ["b"] } });
      expect((await method.send({ response: n(3) })).status).toBe(409);
    });
  });

  test("a unary call that is kept open is answered by a send", async () => {
    const method = await methodWith("unary", { keep_open: true });
    const outcome = method.call({});
    await expect.poll(method.entry).toMatchObject({ matched: true });
    expect((await method.send({ end: true })).status).toBe(400);
    await method.send({ response: n(5) });
    expect(await outcome).toMatchObject({ code: 0, responses: [n(5)] });
  });

  test("a client stream is matched at half-close", async () => {
    const method = await methodWith(
      "client_stream",
      { match_stream: [n(1), n(2)], response: n(12) },
      { match_conditions: n(7), response: n(7) },
      { match_stream: [], response: n(-1) },
    );
    expect((await method.call(n(1), n(2))).response).toEqual(n(12));
    expect((await method.call(n(1), n(7), n(3))).response).toEqual(n(7));
    expect((await method.call()).response).toEqual(n(-1));
    expect(await method.call(n(1), n(3))).toMatchObject({
      code: 12,
      message: expect.stringContaining("requests[1].count should be 2, but is 3"),
    });
    expect(await method.entry()).toMatchObject({ requests: [n(1), n(3)], request_count: 2, response: null });
  });

  describe("on a bidirectional call", () => {
    const mocks = [
      { on_open: true, response: n(100) },
      { match_conditions: n(1), stream: streamOf(10, 11) },
      { match_conditions: n(2) },
      { match_conditions: n(3), error: { code: 9 } },
    ];

    test("the server speaks first, each message picks its mock, and half-close ends it", async () => {
      const method = await methodWith("bidi_stream", ...mocks);
      const call = method.open();
      await expect.poll(() => call.responses).toEqual([n(100)]);
      call.send(n(1));
      await expect.poll(() => call.responses).toHaveLength(3);
      call.stream.end(n(2));
      expect(await call.done).toMatchObject({ code: 0, responses: [n(100), n(10), n(11)] });
      expect((await method.entry()).mock_ids).toHaveLength(3);
    });

    test.each([
      [3, 9],
      [4, 12],
    ])("the message %i ends it with code %i, with no half-close", async (count, code) => {
      const call = (await methodWith("bidi_stream", ...mocks)).open();
      call.send(n(count));
      expect((await call.done).code).toBe(code);
    });

    test("no messages is OK", async () => {
      expect(await (await methodWith("bidi_stream", mocks[1])).call()).toMatchObject({ code: 0, responses: [] });
    });

    test("a method without mocks is refused even if the client stays silent", async () => {
      expect((await (await methodWith("bidi_stream")).open().done).code).toBe(12);
    });
  });
});

describe("back-pressure", () => {
  const M = "/a.S/M";

  test("a client that does not read holds the stream back, and then gets all of it", async () => {
    const workspace = await server.workspace();
    await workspace.mock({ method: M, stream: Array(500).fill({ response: { text: "x".repeat(10_000) } }) });
    const session = connect(`http://${server.grpcEndpoint}`);
    onTestFinished(() => session.destroy());
    const stream = session.request({
      ":method": "POST",
      ":path": M,
      "content-type": "application/grpc",
      "workspace-id": workspace.id,
    });
    await once(stream.end(frame(Buffer.alloc(0))), "response");
    const [held] = await workspace.requests();
    expect(held.status).toBeNull();
    expect(held.response_count).toBeLessThan(100);
    expect((await workspace.post(`/requests/${held.request_id}/send`, { response: {} })).status).toBe(429);
    await once(stream.resume(), "end");
    expect((await workspace.requests())[0]).toMatchObject({
      status: { code: 0 },
      response_count: 500,
      truncated: true,
    });
  });

  test("a client stream is bounded only if a mock must see its messages", async () => {
    const workspace = await (await ownServer({ maxClientStreamBytes: 640 })).workspace();
    await workspace.mock({ method: M, kind: "client_stream" });
    expect((await workspace.stream(M, Array(2000).fill({}))).code).toBe(0);
    const { mock_id } = await workspace.mock({ method: M, match_conditions: { a: 1 } });
    expect((await workspace.stream(M, Array(10).fill({}))).code).toBe(0);
    expect(await workspace.stream(M, Array(11).fill({}))).toMatchObject({
      code: 8,
      message: expect.stringContaining("--max-client-stream-bytes"),
    });
    await workspace.delete(`/mocks/${mock_id}`);
    expect((await workspace.stream(M, Array(11).fill({}))).code).toBe(0);
  });
});

describe("reply metadata", () => {
  const M = "/a.S/M";

  test("headers and trailers arrive, repeated and binary too, with an error as well", async () => {
    const workspace = await server.workspace();
    const headers = { "X-One": 1, etag: ["a", "b"], "key-bin": ["AQ==", "Ag"] };
    await workspace.mock({
      method: M,
      headers,
      trailers: { "retry-in": 30 },
      error: { code: 8, message: "full, 100% – später" },
    });
    expect(await workspace.call(M)).toMatchObject({
      code: 8,
      message: "full, 100% – später",
      headers: { "x-one": ["1"], etag: ["a, b"], "key-bin": [Buffer.from([1]), Buffer.from([2])] },
      trailers: { "retry-in": ["30"] },
    });
  });

  test("details travel in a trailer, and show in the log", async () => {
    const workspace = await server.workspace();
    await workspace.mock({
      method: M,
      error: { code: 3, details: [{ "@type": "google.rpc.BadRequest", fieldViolations: [{ field: "email" }] }] },
    });
    expect(
      (await workspace.call(M)).trailers["grpc-status-details-bin"][0].includes(
        "type.googleapis.com/google.rpc.BadRequest",
      ),
    ).toBe(true);
    expect((await workspace.requests())[0].status.details[0].field_violations).toEqual([{ field: "email" }]);
  });

  test.each(
    [
      [{ headers: { "grpc-status": "0" } }, "/headers/grpc-status", "reserved"],
      [{ headers: { connection: "close" } }, "/headers/connection", "reserved"],
      [{ headers: { "content-type": "x" } }, "/headers/content-type", "transport"],
      [{ trailers: { a: "b\r\nc: d" } }, "/trailers/a", "printable ASCII"],
      [{ trailers: { a: "später" } }, "/trailers/a", "-bin"],
      [
        { trailers: { a: "x".repeat(5000) }, headers: { a: "x".repeat(4000) } },
        "/trailers",
        "--max-reply-metadata-bytes",
      ],
      [
        { error: { code: 3, details: [{ "@type": "google.rpc.BadRequest", nope: 1 }] } },
        "/error/details/0/nope",
        "no field",
      ],
      [{ match_stream: [], kind: "unary" }, "/match_stream", "client_stream"],
      [{ on_open: true, match_conditions: { a: 1 } }, "/on_open", "only metadata"],
      [{ keep_open: true, error: { code: 1 } }, "/keep_open", "ends the call"],
    ].map(([fields, pointer, message]) => ({ fields, pointer, message })),
  )("$pointer is refused: $message", async ({ fields, pointer, message }) => {
    const { body } = await (await server.workspace()).post("/mocks", { method: M, ...fields });
    expect(body.error).toMatchObject({ pointer, message: expect.stringContaining(message) });
  });

  test("a gzip request is read", async () => {
    const workspace = await server.workspace();
    await workspace.mock({ method: M, match_conditions: { a: 1 } });
    const body = frame(gzipSync(STRUCT.encode({ a: 1 })), { compressed: true });
    expect(
      (await rawCall(server.grpcEndpoint, M, { "workspace-id": workspace.id, "grpc-encoding": "gzip" }, body)).code,
    ).toBe(0);
  });
});

test("an error's details join the trailers of an earlier reply", async () => {
  const workspace = await server.workspace();
  const error = { code: 3, details: [{ "@type": "google.rpc.ErrorInfo", reason: "R" }] };
  await workspace.mock({
    method: "/a.S/Chat",
    kind: "bidi_stream",
    sequence: [{ trailers: { early: "1" } }, { error }],
  });
  const { trailers } = await workspace.stream("/a.S/Chat", [{}, {}]);
  expect(trailers).toMatchObject({ early: ["1"], "grpc-status-details-bin": [expect.anything()] });
});
