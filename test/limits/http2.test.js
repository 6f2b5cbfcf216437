// The limits on slow, idle and oversized requests, for all that is not plain gRPC.
import { once } from "node:events";
import { expect, test } from "vitest";
import { cappedServer, rawSocket } from "../support/capped-server.js";
import { frame } from "../support/grpc.js";
import { callOver, http2Session, httpRequest, WAYS } from "../support/http.js";
import { metricsOf } from "../support/metrics.js";
import { notesWorkspace, sendRest } from "../support/notes.js";

const M = "/a.S/M";

async function serving(limits, mock = {}, options = undefined) {
  const server = await cappedServer(limits, options);
  const workspace = await server.workspace({ dedicated_port: true });
  await workspace.mock({ method: M, ...mock });
  const post = (path, type) =>
    http2Session(server.httpUrl)
      .request({ ":method": "POST", ":path": path, "content-type": type, "workspace-id": workspace.id })
      .on("error", () => {});
  return { server, workspace, post };
}

const closed = (stream) => new Promise((resolve) => stream.on("close", resolve));

test("a request that trickles is refused, but a stream may pause between its messages", async () => {
  const { post, server, workspace } = await serving({ maxReceiveMs: 600 }, { kind: "bidi_stream", response: {} });
  await workspace.mock({ method: "/a.S/One" });
  const [control, unary, inMessage, paused] = [
    post("/api/v1/workspaces", "application/json"),
    post("/a.S/One", "application/json"),
    post(M, "application/connect+json"),
    post(M, "application/grpc-web+json"),
  ];
  for (const stream of [control, unary]) stream.write("{");
  inMessage.write(frame(Buffer.from("{"), { length: 2 }));
  const http1 = await rawSocket(
    workspace.endpoint,
    "POST /a.S/One HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: 2\r\n\r\n{",
  );

  for (const stream of [control, unary, inMessage])
    expect(String((await once(stream, "data"))[0])).toContain("--max-receive-ms");
  expect(await http1.closed).toContain("--max-receive-ms");
  paused.end(frame(Buffer.from("{}")));
  expect((await paused.toArray()).join("")).toContain("grpc-status: 0");
  await expect.poll(async () => (await metricsOf(server)).stubwire_open_calls).toBe(0);
});

test("a reply that is not read is dropped, a quiet stream is not, and then the idle connection closes", async () => {
  const { post, workspace } = await serving({ maxIdleMs: 500 }, { response: { a: "x".repeat(3e6) } }, { heapMib: 256 });
  await workspace.mock({ method: "/a.S/Quiet", delay_ms: 1200 });
  const [unread, quiet] = [post(M, "application/json").end("{}"), post("/a.S/Quiet", "application/json").end("{}")];
  const sessions = [unread, quiet].map(({ session }) => closed(session));

  await closed(unread);
  expect(unread.rstCode).not.toBe(0);
  expect((await quiet.toArray()).join("")).toBe("{}");
  await Promise.all(sessions);
});

test("an oversized message or body is refused on every path, and a caller that goes on sending is stopped", async () => {
  const { post, server, workspace } = await serving({ maxMessageBytes: 1000, maxBodyBytes: 1000 });
  const bytes = Buffer.from(`{}${" ".repeat(999)}`);

  for (const [protocol, version] of WAYS)
    expect((await callOver(protocol, version, `http://${workspace.endpoint}${M}`, { bytes })).text).toContain(
      "--max-message-bytes",
    );
  expect((await httpRequest(2, `${workspace.url}/mocks`, { body: bytes })).status).toBe(413);
  for (const stream of [post(M, "application/json"), post("/api/v1/workspaces", "application/json")]) {
    stream.resume().write(bytes);
    await expect.poll(() => stream.closed).toBe(true);
  }
  expect((await server.get("/healthz")).status).toBe(200);
});

test("REST has the same limits on slow, oversized and unread requests", async () => {
  const server = await cappedServer({ maxReceiveMs: 600, maxIdleMs: 500, maxMessageBytes: 5000 });
  const workspace = await notesWorkspace(server, { dedicated_port: true });
  const endless = { stream: [{ response: { name: "x".repeat(4000) } }], repeat: "forever", priority: 2 };
  await workspace.mock({ method: "/notes.Notes/WatchNotes", ...endless });
  const origin = `http://${workspace.endpoint}`;
  const open = (verb, path) =>
    http2Session(origin)
      .request({ ":method": verb, ":path": path })
      .on("error", () => {});
  const [slow, unread] = [open("POST", "/v1/notes"), open("GET", "/v1/notes/a:watch")];
  slow.write("{");
  const dropped = closed(unread);
  const http1 = await rawSocket(
    workspace.endpoint,
    "POST /v1/notes HTTP/1.1\r\nhost: localhost\r\ncontent-length: 2\r\n\r\n{",
  );

  expect(String((await once(slow, "data"))[0])).toContain("--max-receive-ms");
  expect(await http1.closed).toContain("--max-receive-ms");
  expect((await sendRest(origin, "POST /v1/notes", { title: "x".repeat(5000) })).text).toContain("--max-message-bytes");
  await dropped;
  await expect.poll(async () => (await metricsOf(server)).stubwire_open_calls).toBe(0);
});
