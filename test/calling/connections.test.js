import { once } from "node:events";
import { request } from "node:http";
import { connect } from "node:http2";
import { expect, onTestFinished, test, vi } from "vitest";
import { rawSocket } from "../support/capped-server.js";
import { frame, GrpcClient } from "../support/grpc.js";
import { ownServer, sharedServer, workspaceWithMocks } from "../support/server.js";

const server = sharedServer();
const [M, SLOW] = ["/a.S/M", "/a.S/Slow"];
const ECHO = { kind: "bidi_stream", response: {} };

function ownConnection({ id }) {
  const client = new GrpcClient(server.grpcEndpoint);
  onTestFinished(() => client.close());
  return client.withMetadata({ "workspace-id": id });
}

async function openChat(caller) {
  const chat = caller.open(M);
  chat.send({});
  await once(chat.stream, "data");
  return chat;
}

async function expectAlive(chat) {
  chat.send({});
  chat.end();
  expect(await chat.done).toMatchObject({ code: 0, responses: [{}, {}] });
}

async function cancelled(caller) {
  const chat = await openChat(caller);
  chat.cancel();
  return chat.done;
}

test.each([
  ["cancels", cancelled, 1],
  ["expired deadlines", (caller) => caller.call(SLOW, {}, { timeoutMs: 100 }), 4],
])("1,500 %s leave a connection's other calls alive", async (_what, abandon, code) => {
  const caller = ownConnection(await workspaceWithMocks(server, M, [ECHO, { method: SLOW, delay_ms: 60_000 }]));
  const chat = await openChat(caller);
  for (let round = 0; round < 6; round++) {
    const outcomes = await Promise.all(Array.from({ length: 250 }, () => abandon(caller)));
    expect(outcomes.filter((outcome) => outcome.code !== code)).toEqual([]);
  }
  await expectAlive(chat);
});

test("a client that answers nothing for an hour keeps its stream", async () => {
  const workspace = await workspaceWithMocks(server, M, [ECHO]);
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const chat = await openChat(ownConnection(workspace));
  // No byte moves while the server's timers run.
  vi.advanceTimersByTime(3_600_000);
  vi.useRealTimers();
  await expectAlive(chat);
});

test("a caller that has its status has time to finish sending before its stream is reset", async () => {
  const { id } = await workspaceWithMocks(server, M, [{ kind: "bidi_stream", error: { code: 5 } }]);
  const session = connect(`http://${server.grpcEndpoint}`);
  onTestFinished(() => session.destroy());
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const headers = { ":method": "POST", ":path": M, "content-type": "application/grpc", "workspace-id": id };
  const stream = session.request(headers).resume();
  stream.write(frame(Buffer.alloc(0)));
  await once(stream, "response");
  for (const _ of [1, 2, 3]) await new Promise((resolve) => session.ping(resolve));
  expect(stream.closed).toBe(false);
  vi.advanceTimersByTime(1000);
  vi.useRealTimers();
  await expect.poll(() => stream.closed).toBe(true);
});

test("a Connect stream may pause for longer than --max-receive-ms, and a control request may not", async () => {
  const brisk = await ownServer({ maxReceiveMs: 300 });
  const workspace = await workspaceWithMocks(brisk, M, [{ kind: "client_stream", response: { ok: true } }]);
  const headers = { "content-type": "application/connect+json", "workspace-id": workspace.id };
  const [stream, control] = [brisk.httpUrl + M, `${workspace.url}/mocks`].map((url) =>
    request(url, { method: "POST", headers }),
  );
  const reply = once(stream, "response");
  await new Promise((resolve) => stream.write(frame(Buffer.from("{}")), resolve));
  control.write("{");
  expect((await once(control, "response"))[0].statusCode).toBe(408);
  stream.end(frame(Buffer.from("{}")));
  expect((await (await reply)[0].toArray()).join("")).toContain('{"ok":true}');
});

test("large cookies are taken, and past the limit it is named", async () => {
  const replyTo = async (bytes) => {
    const head = `GET /healthz HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\ncookie: a=${"x".repeat(bytes)}\r\n\r\n`;
    return (await rawSocket(new URL(server.httpUrl).host, head)).closed;
  };
  expect(await replyTo(120_000)).toContain("200 OK");
  for (const bytes of [140_000, 1_000_000])
    expect(await replyTo(bytes)).toMatch(/^HTTP\/1.1 413.*limit of 131072 bytes.*cookies/s);
});

test.each([
  [3, 40_000],
  [500, 1],
])("gRPC metadata of %i values of %i bytes arrives", async (count, bytes) => {
  const metadata = Object.fromEntries(Array.from({ length: count }, (_, index) => [`k${index}`, "x".repeat(bytes)]));
  const workspace = await workspaceWithMocks(server, M, [{ match_metadata: { [`k${count - 1}`]: metadata.k0 } }]);
  expect((await workspace.call(M, {}, { metadata })).code).toBe(0);
});
