import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { frame, STRUCT } from "../support/grpc.js";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";
import { shopWorkspace } from "../support/shop.js";

const server = sharedServer();
const M = "/a.S/M";
const ORIGIN = "http://app.test";

const post = (workspace, path, type, body, headers) =>
  fetch(server.httpUrl + path, {
    method: "POST",
    body,
    headers: { "content-type": type, "workspace-id": workspace.id, ...headers },
  });

function framesIn(bytes) {
  const frames = [];
  for (let rest = Buffer.from(bytes); rest.length > 0; rest = rest.subarray(5 + rest.readUInt32BE(1))) {
    frames.push({ flag: rest[0], payload: rest.subarray(5, 5 + rest.readUInt32BE(1)) });
  }
  return frames;
}

describe("Connect", () => {
  test.each(["application/json", "application/x-www-form-urlencoded"])(
    "plain JSON as %s calls a mock, and is logged",
    async (type) => {
      const workspace = await workspaceWithMocks(server, M, [
        { match_conditions: { fields: {} }, response: { ok: true }, headers: { a: "1" }, trailers: { b: "2" } },
      ]);
      const response = await post(workspace, M, type, '{"fields":{}}');
      expect([
        response.status,
        await response.json(),
        response.headers.get("a"),
        response.headers.get("trailer-b"),
      ]).toEqual([200, { ok: true }, "1", "2"]);
      expect((await workspace.requests())[0]).toMatchObject({ transport: "connect", request: { fields: {} } });
    },
  );

  test("typed JSON takes either spelling and answers in camelCase, by POST and by GET", async () => {
    const workspace = await shopWorkspace(server, {
      method: "/shop.Shop/Get",
      match_conditions: { in_stock: true },
      response: { parts: [{ display_name: "a", renamed: "b" }], serial: 5 },
    });
    const expected = { serial: "5", parts: [{ displayName: "a", alias: "b" }] };
    expect(
      await (
        await post(workspace, "/shop.Shop/Get", "application/json", gzipSync('{"inStock":true}'), {
          "content-encoding": "gzip",
        })
      ).json(),
    ).toEqual(expected);
    const query = new URLSearchParams({ encoding: "json", message: '{"in_stock":true}' });
    expect(
      await (
        await fetch(`${server.httpUrl}/shop.Shop/Get?${query}`, { headers: { "workspace-id": workspace.id } })
      ).json(),
    ).toEqual(expected);
  });

  test.each([
    [
      { error: { code: 5, message: "später", details: [{ "@type": "google.rpc.ErrorInfo", reason: "X" }] } },
      "{}",
      404,
      { code: "not_found", message: "später", details: [{ type: "google.rpc.ErrorInfo", value: "CgFY" }] },
    ],
    [
      { match_conditions: { a: 1 } },
      "{}",
      501,
      { code: "unimplemented", message: expect.stringContaining("a should be 1") },
    ],
    [{}, "{", 400, { code: "invalid_argument", message: expect.stringContaining("line 1, column 2") }],
    [
      { stream: [] },
      "{}",
      400,
      { code: "invalid_argument", message: expect.stringContaining("application/connect+json") },
    ],
    [{ delay_ms: 60_000 }, "{}", 504, { code: "deadline_exceeded", message: expect.any(String) }],
  ])("the mock %j and the body %s give %i", async (mock, body, status, error) => {
    const response = await post(await workspaceWithMocks(server, M, [mock]), M, "application/json", body, {
      "connect-timeout-ms": "500",
    });
    expect([response.status, await response.json()]).toEqual([status, error]);
  });

  test("a stream ends with its status and trailers", async () => {
    const workspace = await workspaceWithMocks(server, M, [
      { stream: [{ response: { n: 1 } }], error: { code: 1 }, trailers: { a: "b" } },
    ]);
    const response = await post(workspace, M, "application/connect+json", frame(Buffer.from("{}")));
    expect(framesIn(await response.arrayBuffer()).map(({ flag, payload }) => [flag, JSON.parse(payload)])).toEqual([
      [0, { n: 1 }],
      [2, { error: { code: "canceled" }, metadata: { a: ["b"] } }],
    ]);
  });

  test("a client that leaves cancels its call", async () => {
    const workspace = await workspaceWithMocks(server, M, [{ keep_open: true }]);
    await (await post(workspace, M, "application/connect+json", frame(Buffer.from("{}")))).body.cancel();
    await expect.poll(() => workspace.requests("?status=CANCELLED")).toHaveLength(1);
  });
});

describe("gRPC-Web", () => {
  const request = frame(STRUCT.encode({ n: 1 }));
  const decodeText = (text) => Buffer.concat(text.split(/=+/).map((piece) => Buffer.from(piece, "base64")));

  test.each([
    ["application/grpc-web+proto", request, (response) => response.arrayBuffer()],
    [
      "application/grpc-web-text",
      request.subarray(0, 4).toString("base64") + request.subarray(4).toString("base64"),
      async (response) => decodeText(await response.text()),
    ],
  ])("%s carries messages, and then the status", async (type, body, read) => {
    const workspace = await workspaceWithMocks(server, M, [
      {
        match_conditions: { n: 1 },
        stream: [{ response: { n: 2 } }],
        error: { code: 8, message: "100%" },
        trailers: { a: ["b", "c"] },
      },
    ]);
    const [message, trailers] = framesIn(await read(await post(workspace, M, type, body)));
    expect(STRUCT.decode(message.payload)).toEqual({ n: 2 });
    expect([trailers.flag, String(trailers.payload)]).toEqual([
      0x80,
      "a: b\r\na: c\r\ngrpc-status: 8\r\ngrpc-message: 100%25\r\n",
    ]);
  });
});

test.each(["reset_stream", "close_connection"])(
  "%s breaks the connection once the response has begun",
  async (fault) => {
    const response = await post(await workspaceWithMocks(server, M, [{ fault }]), M, "application/json", "{}");
    await expect(response.text()).rejects.toThrow("terminated");
  },
);

test("an unknown compression is refused and logged, even if no message uses it", async () => {
  const workspace = await workspaceWithMocks(server, M, [{}]);
  const response = await post(workspace, M, "application/grpc-web+json", frame(Buffer.from("{}")), {
    "grpc-encoding": "lz4",
  });
  expect(await response.text()).toContain("grpc-status: 12");
  expect(await workspace.requests()).toMatchObject([{ status: { code: 12, message: expect.stringContaining("lz4") } }]);
});

test("a message over the limit and an unknown content type are refused", async () => {
  const workspace = await workspaceWithMocks(server, M, [{}]);
  expect(await (await post(workspace, M, "application/json", " ".repeat(4 * 2 ** 20 + 1))).json()).toMatchObject({
    message: expect.stringContaining("--max-message-bytes"),
  });
  expect((await post(workspace, M, "image/png", "x")).status).toBe(415);
});

describe("another origin", () => {
  test("may call a named workspace, and read a mock's headers, which cannot loosen the server's own", async () => {
    const workspace = await workspaceWithMocks(server, M, [
      { headers: { "x-custom": "1", "content-security-policy": "default-src *" } },
    ]);
    const preflight = await fetch(server.httpUrl + M, {
      method: "OPTIONS",
      headers: { origin: ORIGIN, "access-control-request-headers": "workspace-id" },
    });
    expect(Object.fromEntries(preflight.headers)).toMatchObject({
      "access-control-allow-origin": ORIGIN,
      "access-control-allow-headers": "workspace-id",
    });
    const { headers } = await post(workspace, M, "application/json", "{}", { origin: ORIGIN });
    expect(headers.get("access-control-expose-headers")).toMatch(/grpc-status.*x-custom/);
    expect(headers.get("content-security-policy")).toContain("sandbox");
  });

  test.each([
    [undefined, 403],
    [[ORIGIN], 200],
  ])("may call default only by --cors-origin: with %j, %i", async (corsOrigin, status) => {
    const { httpUrl } = await ownServer({ corsOrigin, mocks: [folderWith({ "a.json": { method: M } })] });
    for (const named of [{}, { "workspace-id": "default" }]) {
      expect(
        (
          await fetch(httpUrl + M, {
            method: "POST",
            body: "{}",
            headers: { origin: ORIGIN, "content-type": "application/json", ...named },
          })
        ).status,
      ).toBe(status);
    }
  });

  test.each([
    ["cross-site", 403],
    ["same-site", 403],
    ["same-origin", 200],
    ["none", 200],
  ])("a GET of default with no origin, as from an <img>, that is %s gives %i", async (site, status) => {
    const { httpUrl } = await ownServer({ mocks: [folderWith({ "a.json": { method: M } })] });
    const response = await fetch(`${httpUrl}${M}?encoding=json&message={}`, { headers: { "sec-fetch-site": site } });
    expect(response.status).toBe(status);
  });
});
