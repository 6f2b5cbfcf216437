import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BUF_PROTOCOLS, bufCurl } from "../interop/buf.js";
import { grpcurlCall, stdoutOf } from "../interop/clients.js";
import { runTutorial } from "../interop/tutorial.js";
import { bodyOf } from "../support/api.js";
import { callOver, httpRequest, WAYS } from "../support/http.js";
import { notesWorkspace } from "../support/notes.js";
import { run } from "../support/process.js";
import { deployBehindNginx, webCall } from "./nginx.js";
import { followLog } from "./replicas.js";
import { expectAllServed, NUMBERED, startWriters } from "./writers.js";

const M = "/a.S/M";
const MIB = 1024 * 1024;

test("two replicas pass the tutorial, with TLS and plaintext on one port", async () => {
  const site = await deployBehindNginx();
  await runTutorial(site, { tls: ["-cacert", site.caFile] });
  const log = readFileSync(site.accessLog, "utf8");
  for (const { grpcEndpoint } of site.replicas) expect(log).toContain(grpcEndpoint);
  expect(log).not.toContain("ws-");
});

test("killing a replica under load loses no acknowledged write", async () => {
  const site = await deployBehindNginx();
  const workspace = await site.workspace();
  const writers = startWriters(workspace);
  await writers.untilAcknowledged(100);
  const calls = Promise.all(Array.from({ length: 100 }, () => workspace.call(NUMBERED, { n: 0 })));
  await site.replicas[0].stop("SIGKILL");
  await writers.untilAcknowledged(100);
  await Promise.all([writers.stop(), calls]);
  expect(writers.refusals.filter(({ status }) => status !== 502)).toEqual([]);
  await expectAllServed(workspace, writers.acknowledged);
});

test("host names, metadata and the client's scheme pass through", async () => {
  const site = await deployBehindNginx();
  const workspace = await site.workspace();
  const metadata = { trace_id: "a", "app.version": "b" };
  const trailers = { large: "x".repeat(7000) };
  await workspace.mock({ method: M, match_metadata: metadata, response: { ok: true }, trailers });
  expect(await workspace.call(M, {}, { metadata })).toMatchObject({ code: 0, trailers: { large: [trailers.large] } });

  const options = { tls: ["-cacert", site.caFile], flags: ["-authority", `${workspace.id}.mocks.localhost`], metadata };
  expect((await grpcurlCall({ endpoint: site.grpcEndpoint }, M, {}, options)).response).toEqual({ ok: true });

  const url = `${site.httpsUrl}/api/v1/workspaces/${workspace.id}`;
  const reply = await run(["curl", "-sS", "--cacert", site.caFile, "-H", "X-Forwarded-Host: other.localhost", url]);
  expect(JSON.parse(stdoutOf(reply)).dashboard_url).toContain(`${site.httpsUrl}/`);
});

test("metadata of any name and size that a replica takes travels both ways, in every protocol", async () => {
  const site = await deployBehindNginx();
  const workspace = await site.workspace();
  const metadata = { tenant_id: "a", "app.version": "b", large: "x".repeat(50_000), larger: "y".repeat(60_000) };
  const replies = [
    { large: "x".repeat(8100) },
    // On the HTTP port each name travels twice, since CORS lists it.
    Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`${"n".repeat(230)}${index}`, "v"])),
    { shard_id: "1", "app.build": "2", server: "mock", date: "today", location: "http://control/a" },
  ];
  for (const [index, headers] of replies.entries()) {
    const method = `/a.S/M${index}`;
    await workspace.mock({ method, match_metadata: metadata, headers });
    const { code, headers: received } = await workspace.call(method, {}, { metadata });
    expect(code).toBe(0);
    for (const [name, value] of Object.entries(headers)) expect(received[name]).toEqual([value]);
    for (const protocol of ["connect", "connect GET", "connect stream", "grpc-web"])
      expect(await webCall(site, workspace, method, protocol, metadata)).toMatchObject({ status: 200, headers });
  }

  await workspace.mock({ method: M, headers: { "x-accel-redirect": "/elsewhere" }, response: { ok: true } });
  expect((await workspace.call(M)).response).toEqual({ ok: true });
  expect((await webCall(site, workspace, M, "connect")).body).toBe('{"ok":true}');
  const tooLarge = await webCall(site, workspace, M, "connect", { cookie: "x".repeat(140_000) });
  expect(tooLarge).toMatchObject({ status: 413, body: expect.stringContaining("131072 bytes") });
});

test("streams flow in both directions, and the size limits are Stubwire's", async () => {
  const workspace = await (await deployBehindNginx()).workspace();
  await workspace.mock({ method: M, kind: "bidi_stream", response: { text: "x".repeat(2 * MIB) } });
  const entries = await followLog(workspace);
  const chat = workspace.open(M);
  for (let count = 1; count <= 6; count++) {
    chat.send({ text: "y".repeat(3 * MIB) });
    await expect.poll(() => chat.responses.length).toBe(count);
  }
  await expect.poll(() => entries.length).toBeGreaterThan(0);
  bodyOf(await workspace.post(`/requests/${entries[0].request_id}/send`, { error: { code: 10 } }));
  expect((await chat.done).code).toBe(10);

  const tooLarge = await workspace.post("/mocks", " ".repeat(16 * MIB + 1));
  expect(tooLarge).toMatchObject({ status: 413, text: expect.stringContaining("--max-body-bytes") });
});

test("every protocol passes, with reflection and full duplex wherever nginx takes HTTP/2", async () => {
  const site = await deployBehindNginx();
  const { id, mock } = await notesWorkspace(site);
  await mock([
    { method: M, kind: "bidi_stream", template: true, response: "{{ request }}" },
    { method: "/a.S/One", response: { n: 1 } },
  ]);
  const tls = { ca: readFileSync(site.caFile) };
  const origins = {
    [site.httpUrl]: [1],
    [site.httpsUrl]: [1, 2],
    [`http://${site.grpcEndpoint}`]: [2],
    [`https://${site.grpcEndpoint}`]: [1, 2],
  };
  const talk = [{ n: 1 }, { n: 2 }];

  for (const [origin, versions] of Object.entries(origins)) {
    for (const [protocol, version] of WAYS.filter(([, version]) => versions.includes(version))) {
      const { message } = await callOver(protocol, version, `${origin}/a.S/One`, {
        headers: { "workspace-id": id },
        tls,
      });
      expect(String(message), `${protocol} over HTTP/${version} at ${origin}`).toBe('{"n":1}');
    }
    for (const version of versions) {
      const rest = async (path) =>
        String(
          (await httpRequest(version, origin + path, { method: "GET", headers: { "workspace-id": id }, tls })).body,
        );
      expect(JSON.parse(await rest("/v1/notes/a%2Fb?size=2"))).toMatchObject({ name: "a/b", size: 2 });
      expect((await rest("/v1/notes/a:watch")).match(/"result"/g)).toHaveLength(2);
    }
    const flags = origin.startsWith("https") ? ["--cacert", site.caFile] : [];
    for (const protocol of versions.includes(2) ? BUF_PROTOCOLS : [])
      expect(await bufCurl(origin + M, protocol, talk, { id, flags })).toEqual(talk);
  }
  const fromPage = { headers: { "sec-fetch-mode": "cors" }, tls };
  for (const origin of [site.httpsUrl, `https://${site.grpcEndpoint}`])
    expect((await callOver("grpc", 2, origin + M, fromPage)).status).toBe(415);
});
