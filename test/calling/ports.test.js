import { once } from "node:events";
import { constants } from "node:http2";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import zlib from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { frame } from "../support/grpc.js";
import { callOver, framesIn, http2Session, httpRequest, PROTOCOLS, WAYS } from "../support/http.js";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";

const server = sharedServer({ mocks: [], corsOrigin: ["https://allowed.example"] });
const M = "/a.S/M";
const ECHO = { method: M, template: true, response: "{{ request }}" };
const withMocks = (mocks, on = server) => workspaceWithMocks(on, M, mocks);
const idOf = ({ id }) => ({ "workspace-id": id });

let workspace;
let origins;
beforeAll(async () => {
  workspace = await server.workspace({ dedicated_port: true });
  for (const each of [workspace, server.workspaceById("default")]) await each.mock(ECHO);
  origins = { HTTP: server.httpUrl, gRPC: `http://${server.grpcEndpoint}`, dedicated: `http://${workspace.endpoint}` };
});

describe.each(["HTTP", "gRPC", "dedicated"])("the %s port", (port) => {
  test.each(WAYS)("takes %s over HTTP/%i", async (protocol, version) => {
    const bytes = Buffer.from(JSON.stringify({ port, protocol, version }));
    const { message } = await callOver(protocol, version, origins[port] + M, {
      bytes,
      headers: port === "dedicated" ? {} : idOf(workspace),
    });

    expect(message.toString()).toBe(bytes.toString());
    expect(await workspace.requests("?limit=1")).toMatchObject([
      { transport: protocol.split(" ")[0], request: { port, version } },
    ]);
  });

  test.each([1, 2])("over HTTP/%i, takes a foreign page only where it has a key or leave", async (version) => {
    const statusOf = async (headers) => (await callOver("connect", version, origins[port] + M, { headers })).status;
    const origin = "https://foreign.example";

    expect(await statusOf({ origin })).toBe(403);
    expect(await statusOf({ "sec-fetch-site": "cross-site" })).toBe(403);
    expect(await statusOf({ host: "rebound.example" })).toBe(403);
    expect(await statusOf({ origin, ...idOf(workspace) })).toBe(200);
    expect(await statusOf({ origin: "https://allowed.example" })).toBe(200);
    expect(await statusOf({ origin: "http://localhost:5173" })).toBe(port === "dedicated" ? 200 : 403);
    const preflight = await httpRequest(version, origins[port] + M, { method: "OPTIONS", headers: { origin } });
    expect([preflight.status, preflight.headers["access-control-allow-origin"]]).toEqual([204, origin]);
  });

  test.each([1, 2])(`over HTTP/%i, ${port === "HTTP" ? "has" : "lacks"} the control API`, async (version) => {
    const url = `${origins[port]}/api/v1/workspaces`;
    const { status, body } = await httpRequest(version, url, { body: '{"name": "over here"}' });

    expect([status, body.includes("over here")]).toEqual(port === "HTTP" ? [201, true] : [404, false]);
  });
});

test("the control API keeps its rules over HTTP/2", async () => {
  const statusOf = async (options) => (await httpRequest(2, `${server.httpUrl}/api/v1/workspaces`, options)).status;

  expect(await statusOf({ headers: { origin: "https://foreign.example" } })).toBe(403);
  expect(await statusOf({ headers: { host: "rebound.example" } })).toBe(403);
  expect(await statusOf({ body: "{" })).toBe(400);
  expect((await httpRequest(2, `${server.httpUrl}/`, { method: "GET" })).body.toString()).toContain("<html");
});

test("a connection is told apart even if its first bytes come one by one", async () => {
  const [host, port] = server.grpcEndpoint.split(":");
  const socket = connect({ host, port, noDelay: true });
  for (const piece of [
    "P",
    "O",
    `ST ${M} HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: 2\r\nconnection: close\r\n\r\n{}`,
  ]) {
    socket.write(piece);
    await sleep(10);
  }

  expect((await socket.toArray()).join("")).toMatch(/^HTTP\/1.1 200/);
});

describe.each(["grpc-web", "connect stream"])("%s over HTTP/2", (protocol) => {
  const open = (session, { id }) =>
    session
      .request({ ":method": "POST", ":path": M, "content-type": PROTOCOLS[protocol].type, "workspace-id": id })
      .on("error", () => {});

  test("is full duplex, and a cancel is logged", async () => {
    const own = await withMocks([{ ...ECHO, kind: "bidi_stream" }]);
    const stream = open(http2Session(server.httpUrl), own);
    for (const text of ['{"n":1}', '{"n":2}']) {
      stream.write(frame(Buffer.from(text)));
      expect(framesIn((await once(stream, "data"))[0])[0].bytes.toString()).toBe(text);
    }
    stream.destroy(new Error("enough"));

    await expect.poll(async () => (await own.requests())[0].status?.code).toBe(1);
  });

  test.each([
    ["reset_stream", { rstCode: constants.NGHTTP2_INTERNAL_ERROR, isOpen: true }],
    ["close_connection", { isOpen: false }],
    ["goaway", { rstCode: 0, isOpen: false }],
  ])("has the real fault %s", async (fault, outcome) => {
    const session = http2Session(server.httpUrl);
    const stream = open(session, await withMocks([{ fault }]))
      .end(frame(Buffer.from("{}")))
      .resume();
    await new Promise((resolve) => stream.on("close", resolve));

    await expect
      .poll(() => ({ rstCode: stream.rstCode, isOpen: !session.closed && !session.destroyed }))
      .toMatchObject(outcome);
  });
});

describe("compression", () => {
  const CODECS = {
    gzip: [zlib.gzipSync, zlib.gunzipSync],
    deflate: [zlib.deflateSync, zlib.inflateSync],
    br: [
      (bytes) => zlib.brotliCompressSync(bytes, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 } }),
      zlib.brotliDecompressSync,
    ],
    ...(zlib.zstdCompressSync && { zstd: [zlib.zstdCompressSync, zlib.zstdDecompressSync] }),
  };

  describe.each(Object.entries(CODECS))("with %s", (name, [compress, decompress]) => {
    const send = (protocol, bytes) =>
      callOver(protocol, 2, server.httpUrl + M, { bytes, headers: { [PROTOCOLS[protocol].encoding]: name } });

    test.each(Object.keys(PROTOCOLS))("a request in %s is answered in kind, large or small", async (protocol) => {
      for (const text of [
        '{"a":1}',
        JSON.stringify({ a: Array.from({ length: 20_000 }, (_, n) => Math.sin(n)).join() }),
      ]) {
        const { headers, message } = await send(protocol, compress(text));
        expect([headers[PROTOCOLS[protocol].encoding], decompress(message).toString()]).toEqual([name, text]);
      }
    });

    test("a message that grows past the limit, or is cut short, is refused", async () => {
      expect((await send("connect", compress(Buffer.alloc(8e6)))).text).toContain("--max-message-bytes");
      expect((await send("connect", compress(`{}${" ".repeat(100)}`).subarray(0, -3))).text).toContain(
        "does not decompress",
      );
    });
  });

  test("zstd is refused by name just where Node lacks it", async () => {
    const { text } = await callOver("connect", 1, server.httpUrl + M, { headers: { "content-encoding": "zstd" } });

    expect(text).toContain(zlib.zstdCompressSync ? "does not decompress" : "is not one of identity,gzip,deflate,br");
  });

  test.each([
    ["connect", "br, gzip", "br"],
    ["connect", "gzip;q=0.5, deflate", "deflate"],
    ["connect", "gzip;q=0, compress", undefined],
    ["connect stream", "gzip", "gzip"],
    ["grpc-web", "gzip", "gzip"],
    ["grpc", "gzip", undefined],
  ])("%s that accepts %s gets %s", async (protocol, accepted, expected) => {
    const { accept, encoding } = PROTOCOLS[protocol];
    const { headers, message } = await callOver(protocol, 2, server.httpUrl + M, { headers: { [accept]: accepted } });

    expect([headers[encoding], String(expected ? CODECS[expected][1](message) : message)]).toEqual([expected, "{}"]);
  });
});

test("--mock-header names the mock, and leaves an error without headers of its own", async () => {
  const mocks = [
    { name: "Ada's é", headers: { own: "1" } },
    { method: "/a.S/Fail", error: { code: 14 } },
  ];
  const naming = await ownServer({ mockHeader: true });
  const own = await withMocks(mocks, naming);

  expect((await own.call(M)).headers).toMatchObject({
    own: ["1"],
    "stubwire-mock-id": [own.mockIds[0]],
    "stubwire-mock-name": ["Ada's %C3%A9"],
  });
  expect(await own.call("/a.S/Fail")).toMatchObject({
    headers: {},
    trailers: { "stubwire-mock-id": [own.mockIds[1]] },
  });
  const failed = await callOver("connect", 1, `${naming.httpUrl}/a.S/Fail`, { headers: idOf(own) });
  expect(failed.headers["stubwire-mock-id"]).toBe(own.mockIds[1]);
  expect((await (await withMocks(mocks)).call(M)).headers).not.toHaveProperty("stubwire-mock-id");
});
