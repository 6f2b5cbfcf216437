import { once } from "node:events";
import { connect } from "node:http2";
import { expect, onTestFinished, test } from "vitest";
import { addressMatcher, clientKey, isLoopback } from "../../src/net/ip-addresses.js";
import { cappedServer, PEERS_LOOK_REMOTE, rawSocket } from "../support/capped-server.js";
import { frame } from "../support/grpc.js";
import { metricsOf } from "../support/metrics.js";
import { ITEM, shopWorkspace } from "../support/shop.js";

const M = "/a.S/M";
const PROBE = "GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n";
const HTTP2_PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0";
const REMOTE = { preloads: [PEERS_LOOK_REMOTE] };

async function answered(endpoint, bytes, options) {
  const client = await rawSocket(endpoint, bytes, options);
  await expect.poll(client.received).not.toBe("");
  return client;
}

async function expectRoomForTwoConnections({ httpEndpoint, grpcEndpoint }, flag) {
  const admitted = [await answered(httpEndpoint, PROBE), await answered(grpcEndpoint, HTTP2_PREFACE)];
  for (const { received } of admitted) expect(received()).not.toContain(flag);
  expect(await (await rawSocket(httpEndpoint, PROBE)).closed).toMatch(new RegExp(`^HTTP/1.1 429.*${flag}`, "s"));
  expect(await (await rawSocket(grpcEndpoint, HTTP2_PREFACE)).closed).toContain(flag);
  admitted[1].socket.destroy();
  await expect.poll(async () => (await answered(httpEndpoint, PROBE)).received()).toContain("200 OK");
}

async function statusesFrom(server, forwardedFor) {
  const statuses = [];
  for (const addresses of forwardedFor)
    statuses.push((await server.post("/api/v1/workspaces", {}, { "x-forwarded-for": addresses })).status);
  return statuses;
}

const connectionsBesidesOurs = async (server) => {
  const { closed } = await rawSocket(server.httpEndpoint, "GET /metrics HTTP/1.0\r\nhost: localhost\r\n\r\n");
  return /^stubwire_connections (\d+)/m.exec(await closed)[1] - 1;
};

test("--max-connections counts both ports together", async () => {
  await expectRoomForTwoConnections(await cappedServer({ maxConnections: 2 }), "--max-connections");
});

test("--max-client-connections", async () => {
  const server = await cappedServer({ maxClientConnections: 2 }, REMOTE);
  await expectRoomForTwoConnections(server, "--max-client-connections");
});

test.each([
  ["loopback", {}, {}],
  ["a trusted proxy", { trustProxy: "203.0.113.0/24" }, REMOTE],
])("%s may hold more connections than a client", async (_who, options, peers) => {
  const { httpEndpoint } = await cappedServer({ maxClientConnections: 1, ...options }, peers);
  await answered(httpEndpoint, PROBE);
  expect((await answered(httpEndpoint, PROBE)).received()).toContain("200 OK");
});

test("--max-requests-per-minute holds for each client of a trusted proxy, and spares probes", async () => {
  const server = await cappedServer({ maxRequestsPerMinute: 2, trustProxy: "127.0.0.1" });
  const client = { "x-forwarded-for": "203.0.113.1" };
  expect(await statusesFrom(server, ["203.0.113.1", "203.0.113.1", "203.0.113.2"])).toEqual([201, 201, 201]);
  const refused = await server.post("/api/v1/workspaces", {}, client);
  expect(refused).toMatchObject({ status: 429, text: expect.stringContaining("(--max-requests-per-minute)") });
  expect(refused.headers.get("retry-after")).toMatch(/^\d+$/);
  expect((await server.get("/readyz", client)).status).toBe(200);
  for (const _ of [1, 2, 3]) expect((await server.post("/api/v1/workspaces")).status).toBe(201);
});

test.each([
  ["what it writes before the proxy's entry", ["203.0.113.1", "127.0.0.1, 203.0.113.1", "192.0.2.9, 203.0.113.1"]],
  ["other addresses of its /64", ["2001:db8::1", "2001:db8:0:0:1::", "2001:DB8::ffff:2"]],
  ["an IPv4 address written as IPv6", ["203.0.113.1", "::ffff:203.0.113.1", "::FFFF:203.0.113.1"]],
  ["new ports, where the proxy writes them", ["203.0.113.1:1000", "203.0.113.1:1001", "203.0.113.1"]],
  ["new ports on IPv6", ["[2001:db8::1]:1000", "[2001:db8::1]:1001", "2001:db8::1"]],
])("a client gains no requests by %s", async (_how, forwardedFor) => {
  const server = await cappedServer({ maxRequestsPerMinute: 1, trustProxy: "127.0.0.1" });
  expect(await statusesFrom(server, forwardedFor)).toEqual([201, 429, 429]);
});

test("X-Forwarded-For means nothing from a peer that is not trusted", async () => {
  const server = await cappedServer({ maxRequestsPerMinute: 1, trustProxy: "192.0.2.1" }, REMOTE);
  expect(await statusesFrom(server, ["192.0.2.2", "192.0.2.3", "127.0.0.1"])).toEqual([201, 429, 429]);
});

test("addresses are told apart", () => {
  expect(["127.9.9.9", "::1", "::ffff:127.0.0.1", "127.example", "::2"].filter(isLoopback)).toHaveLength(3);
  expect(clientKey("2001:db8:0:1::1")).not.toBe(clientKey("2001:db8::1"));
  const isTrusted = addressMatcher(["192.0.2.0/25", "2001:db8::/32"]);
  const trusted = ["192.0.2.127", "::ffff:192.0.2.1", "2001:db8::9"];
  expect([...trusted, "192.0.2.128", "unknown"].filter(isTrusted)).toEqual(trusted);
  expect(() => addressMatcher(["192.0.2.0/"])).toThrow();
});

test("--max-receive-ms drops silent and slow clients of the HTTP port", async () => {
  const server = await cappedServer({ maxReceiveMs: 1000 });
  const head = "POST /api/v1/workspaces HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\ncontent-length: 2\r\n\r\n";
  const [silent, inHeaders, inBody, inTime] = await Promise.all(
    ["", head.slice(0, 40), `${head}{`, `${head}{`].map((bytes) => rawSocket(server.httpEndpoint, bytes)),
  );
  inTime.socket.write("}");
  expect(await inTime.closed).toContain("201 Created");
  expect(await silent.closed).toMatch(/^$|--max-receive-ms/);
  for (const { closed } of [inHeaders, inBody]) expect(await closed).toMatch(/^HTTP\/1.1 408.*--max-receive-ms/s);
});

test("--max-receive-ms drops silent and slow clients of the gRPC port, but not a slow reply", async () => {
  const server = await cappedServer({ maxReceiveMs: 1000 });
  const workspace = await server.workspace();
  await workspace.mock({ method: M, delay_ms: 1200 });
  const [silent, slowReply] = [await rawSocket(server.grpcEndpoint), workspace.call(M)];
  const session = connect(`http://${server.grpcEndpoint}`);
  onTestFinished(() => session.destroy());
  const headers = { ":method": "POST", ":path": M, "content-type": "application/grpc", "workspace-id": workspace.id };
  const stream = session.request(headers);
  stream.write(frame(Buffer.from("{"), { length: 2 }));
  const [status] = await once(stream, "response");
  expect(status).toMatchObject({ "grpc-status": "4", "grpc-message": expect.stringContaining("--max-receive-ms") });
  expect((await slowReply).code).toBe(0);
  await expect.poll(() => silent.socket.closed).toBe(true);
});

test.each([
  ["HTTP", "httpEndpoint", PROBE],
  ["gRPC", "grpcEndpoint", HTTP2_PREFACE],
  ["half-opened gRPC", "grpcEndpoint", HTTP2_PREFACE.slice(0, 5)],
])("an idle %s connection is dropped, even if the client keeps its own side open", async (_kind, port, bytes) => {
  const server = await cappedServer({ maxIdleMs: 300, maxReceiveMs: 1000 });
  const { socket } = await answered(server[port], bytes, { allowHalfOpen: true });
  await expect.poll(() => connectionsBesidesOurs(server)).toBe(0);
  await expect.poll(() => socket.readableEnded || socket.closed).toBe(true);
});

test("a client that does not read its reply is dropped, and one that waits for a reply is not", async () => {
  const server = await cappedServer({ maxIdleMs: 500 }, { heapMib: 256 });
  const workspace = await server.workspace();
  // More than the sockets' buffers take.
  for (let count = 0; count < 8; count++) await workspace.mock({ method: M, response: { a: "x".repeat(3e6) } });
  expect((await workspace.post("/verify", { method: M, timeout_ms: 1000 })).status).toBe(417);
  const request = `GET ${new URL(workspace.url).pathname}/export HTTP/1.1\r\nhost: localhost\r\n\r\n`;
  const { socket } = await rawSocket(server.httpEndpoint, request);
  await once(socket, "data");
  socket.pause();
  await expect.poll(() => connectionsBesidesOurs(server)).toBe(0);
});

test("--max-idle-ms unloads a workspace, which comes back whole; one with an open call stays", async () => {
  const server = await cappedServer({ maxIdleMs: 500 });
  const busy = await server.workspace();
  await busy.mock({ method: M, delay_ms: 60_000 });
  busy.call(M);
  const idle = await shopWorkspace(server, [
    { method: "/shop.Shop/Get", sequence: [{ response: { count: 1 } }, { response: { count: 2 } }] },
    { method: M, scenario: { name: "door", state: "start", next: "open" } },
  ]);
  await idle.call("/shop.Shop/Get", {}, ITEM);
  await idle.call(M);
  const contents = () =>
    Promise.all(["", "/mocks", "/schemas", "/scenarios", "/requests"].map(async (path) => (await idle.get(path)).body));
  const before = await contents();

  await expect.poll(async () => (await metricsOf(server)).stubwire_cached_workspaces).toBe(1);
  expect(await contents()).toEqual(before);
  expect((await idle.call("/shop.Shop/Get", {}, ITEM)).response).toEqual({ count: 2 });
  expect((await metricsOf(server)).stubwire_open_calls).toBe(1);
});
