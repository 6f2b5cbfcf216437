import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { flagOf, LIMIT_NAMES } from "../../src/base/limits.js";
import { cappedServer } from "../support/capped-server.js";
import { BYTES } from "../support/grpc.js";
import { metricsOf } from "../support/metrics.js";

const M = "/a.S/M";
const naming = (flag) => expect.stringContaining(`(${flag})`);
const refusal = (status, flag) => ({ status, body: { error: { message: naming(flag) } } });
const exhausted = (flag) => ({ code: 8, message: naming(flag) });
const padded = (json, length) => JSON.stringify(json).padEnd(length);
const PROTO = 'syntax = "proto3";';

async function workspaceUnder(limits) {
  return (await cappedServer(limits)).workspace();
}

test("every limit has a test named after its flag", () => {
  const source = ["limits.test.js", "client-limits.test.js"]
    .map((name) => readFileSync(join(import.meta.dirname, name), "utf8"))
    .join("");
  const tested = source.match(/(?<=^test\(")--max-[a-z-]+/gm);
  expect(new Set(tested)).toEqual(new Set(LIMIT_NAMES.map(flagOf)));
});

test("--max-body-bytes", async () => {
  const workspace = await workspaceUnder({ maxBodyBytes: 1000 });
  expect((await workspace.post("/mocks", padded({ method: M }, 1000))).status).toBe(201);
  expect(await workspace.post("/mocks", padded({ method: M }, 1001))).toMatchObject(refusal(413, "--max-body-bytes"));
});

test("--max-message-bytes", async () => {
  const workspace = await workspaceUnder({ maxMessageBytes: 100 });
  const ofBytes = (bytes) => ({ method: M, response: { a: "x".repeat(bytes - 9) } });
  expect((await workspace.post("/mocks", ofBytes(100))).status).toBe(201);
  expect(await workspace.post("/mocks", ofBytes(101))).toMatchObject(refusal(400, "--max-message-bytes"));
  expect((await workspace.call(M, padded({}, 100), { codec: BYTES })).code).toBe(0);
  expect(await workspace.call(M, padded({}, 101), { codec: BYTES })).toMatchObject({
    code: 8,
    message: expect.stringContaining("--max-message-bytes"),
  });
});

test("--max-depth", async () => {
  const workspace = await workspaceUnder({ maxDepth: 2 });
  for (const key of ["response", "match_conditions"]) {
    expect((await workspace.post("/mocks", { method: M, [key]: { a: [1] } })).status).toBe(201);
    expect(await workspace.post("/mocks", { method: M, [key]: { a: [[1]] } })).toMatchObject(
      refusal(400, "--max-depth"),
    );
  }
  expect((await workspace.call(M, { a: [1] })).code).toBe(0);
  expect(await workspace.call(M, { a: [[1]] })).toMatchObject(exhausted("--max-depth"));
});

async function expectDataLimit(limits, path, status, flag) {
  const workspace = await workspaceUnder(limits);
  for (const value of [1, 2]) expect((await workspace.put("/data/a/1", value)).status).toBe(200);
  expect(await workspace.put(path, 1)).toMatchObject(refusal(status, flag));
  const document = { mocks: [{ method: M }], data: { b: { 1: 1 } } };
  expect(await workspace.post("/import", document)).toMatchObject(refusal(status, flag));
  expect((await workspace.get("/mocks")).body.mocks).toEqual([]);
}

test("--max-records", () => expectDataLimit({ maxRecords: 1 }, "/data/a/2", 429, "--max-records"));

test("--max-collections", () => expectDataLimit({ maxCollections: 1 }, "/data/b/1", 429, "--max-collections"));

test("--max-data-bytes", () => expectDataLimit({ maxDataBytes: 3 }, "/data/a/2", 413, "--max-data-bytes"));

test("--max-mocks", async () => {
  const workspace = await workspaceUnder({ maxMocks: 2 });
  const { mocks } = await workspace.mock([{ method: M }, { method: M }]);
  expect(await workspace.post("/mocks", { method: M })).toMatchObject(refusal(429, "--max-mocks"));
  expect((await workspace.put(`/mocks/${mocks[0].mock_id}`, { method: M })).status).toBe(200);
});

test("--max-stored-bytes", async () => {
  const mock = { method: M, name: "x" };
  const workspace = await workspaceUnder({ maxStoredBytes: JSON.stringify(mock).length });
  expect(await workspace.post("/mocks", { ...mock, name: "xx" })).toMatchObject(refusal(413, "--max-stored-bytes"));
  expect((await workspace.post("/mocks", mock)).status).toBe(201);
  await workspace.delete("/mocks");
  expect((await workspace.post("/mocks", mock)).status).toBe(201);
});

test("--max-ttl-hours", async () => {
  const workspace = await workspaceUnder({ maxTtlHours: 2 });
  expect((await workspace.patch("", { ttl_hours: 2 })).status).toBe(200);
  expect(await workspace.patch("", { ttl_hours: 2.01 })).toMatchObject(refusal(400, "--max-ttl-hours"));
});

test("--max-delay-ms", async () => {
  const workspace = await workspaceUnder({ maxDelayMs: 10 });
  expect((await workspace.post("/mocks", { method: M, delay_ms: 10 })).status).toBe(201);
  expect(await workspace.post("/mocks", { method: M, delay_ms: 11 })).toMatchObject(refusal(400, "--max-delay-ms"));
});

test("--max-workspaces counts only those alive", async () => {
  const server = await cappedServer({ maxWorkspaces: 1 });
  const first = await server.workspace();
  expect(await server.post("/api/v1/workspaces")).toMatchObject(refusal(429, "--max-workspaces"));
  await first.delete();
  expect((await server.post("/api/v1/workspaces")).status).toBe(201);
});

test("--max-open-calls holds for each workspace by itself", async () => {
  const server = await cappedServer({ maxOpenCalls: 2 });
  const [busy, other] = [await server.workspace(), await server.workspace()];
  await busy.mock({ method: M, delay_ms: 60_000 });
  await other.mock({ method: M });
  busy.call(M);
  busy.call(M);
  await expect.poll(() => busy.requests("?matched=true")).toHaveLength(2);
  expect(await busy.call(M)).toMatchObject({ code: 8, message: expect.stringContaining("--max-open-calls") });
  expect((await other.call(M)).code).toBe(0);
});

test("--max-schema-bytes", async () => {
  const workspace = await workspaceUnder({ maxSchemaBytes: 1000 });
  const upload = (bytes) => workspace.post("/schemas", { files: { "a.proto": PROTO.padEnd(bytes) } });
  expect(await upload(1001)).toMatchObject(refusal(413, "--max-schema-bytes"));
  expect((await upload(1000)).status).toBe(201);
});

test("--max-schema-files counts earlier uploads too", async () => {
  const workspace = await workspaceUnder({ maxSchemaFiles: 2 });
  const upload = (files) => workspace.post("/schemas", { files });
  expect((await upload({ "a.proto": PROTO, "b.proto": PROTO })).status).toBe(201);
  expect(await upload({ "c.proto": PROTO })).toMatchObject(refusal(413, "--max-schema-files"));
});

// The margin is wide, since the time that protoc takes depends on the machine.
test("--max-compile-ms", async () => {
  const messages = Array.from({ length: 5000 }, (_, index) => `message M${index} { string a = 1; }`);
  const upload = async (maxCompileMs) =>
    (await workspaceUnder({ maxCompileMs })).post("/schemas", { files: { "a.proto": PROTO + messages.join("\n") } });
  expect(await upload(1)).toMatchObject(refusal(413, "--max-compile-ms"));
  expect((await upload(50_000)).status).toBe(201);
});

test("--max-client-stream-bytes", async () => {
  const overheadBytes = 64;
  const workspace = await workspaceUnder({ maxClientStreamBytes: 2 * (100 + overheadBytes) });
  await workspace.mock({ method: M, match_stream: [{}, {}] });
  const send = (lastBytes) => workspace.stream(M, [padded({}, 100), padded({}, lastBytes)], { codec: BYTES });
  expect((await send(100)).code).toBe(0);
  expect(await send(101)).toMatchObject(exhausted("--max-client-stream-bytes"));
});

test("--max-steps", async () => {
  const workspace = await workspaceUnder({ maxSteps: 1000 });
  await workspace.mock({ method: M, match_conditions: { text: { $regex: "a" } } });
  const send = (length) => workspace.call(M, { text: "a".repeat(length) });
  let [fits, over] = [1, 1000];
  while (over - fits > 1) {
    const middle = (fits + over) >> 1;
    if ((await send(middle)).code === 0) fits = middle;
    else over = middle;
  }
  expect((await send(fits)).code).toBe(0);
  expect(await send(over)).toMatchObject(exhausted("--max-steps"));
});

test("--max-log-calls", async () => {
  const workspace = await workspaceUnder({ maxLogCalls: 2 });
  for (const n of [1, 2]) await workspace.call(M, { n });
  expect((await workspace.get("/requests")).body).toMatchObject({ requests: { length: 2 }, dropped: 0 });
  await workspace.call(M, { n: 3 });
  expect((await workspace.get("/requests")).body).toMatchObject({
    requests: [{ request: { n: 3 } }, { request: { n: 2 } }],
    dropped: 1,
  });
  expect((await workspace.post("/verify", { method: M, count: { exactly: 3 } })).text).toContain("--max-log-calls");
});

test("--max-log-bytes", async () => {
  const workspace = await workspaceUnder({ maxLogBytes: 42_000 });
  for (const length of [20_000, 20_000]) await workspace.call(M, { text: "x".repeat(length) });
  expect((await workspace.get("/requests")).body).toMatchObject({ requests: { length: 2 }, dropped: 0 });
  await workspace.call(M, { text: "x".repeat(2000) });
  expect((await workspace.get("/requests")).body).toMatchObject({ requests: { length: 2 }, dropped: 1 });
  expect((await workspace.post("/verify", { method: M, count: { exactly: 3 } })).text).toContain("--max-log-bytes");
});

test("--max-logged-message-bytes", async () => {
  const workspace = await workspaceUnder({ maxLoggedMessageBytes: 100 });
  const ofBytes = (bytes) => ({ a: "x".repeat(bytes - '{"a":""}'.length) });
  for (const bytes of [100, 101]) await workspace.call(M, ofBytes(bytes));
  expect(await workspace.requests()).toMatchObject([
    { truncated: true, request: { $truncated: { bytes: 101 } } },
    { request: ofBytes(100) },
  ]);
  expect((await workspace.post("/verify", { method: M, match_conditions: ofBytes(101) })).text).toContain(
    "--max-logged-message-bytes",
  );
});

test("--max-reply-metadata-bytes", async () => {
  const workspace = await workspaceUnder({ maxReplyMetadataBytes: 1000 });
  const post = (length) => workspace.post("/mocks", { method: M, error: { code: 5, message: "x".repeat(length) } });
  const overheadBytes = Number(/are (\d+) bytes/.exec((await post(2000)).text)[1]) - 2000;
  expect(await post(1001 - overheadBytes)).toMatchObject(refusal(400, "--max-reply-metadata-bytes"));
  expect((await post(1000 - overheadBytes)).status).toBe(201);
  expect((await workspace.call(M)).message).toHaveLength(1000 - overheadBytes);
});

test("--max-dedicated-ports", async () => {
  const server = await cappedServer({ maxDedicatedPorts: 1 });
  const create = () => server.post("/api/v1/workspaces", { dedicated_port: true });
  expect((await create()).status).toBe(201);
  expect(await create()).toMatchObject(refusal(429, "--max-dedicated-ports"));
});

test("--max-watchers", async () => {
  const workspace = await workspaceUnder({ maxWatchers: 2 });
  const watch = () => fetch(`${workspace.url}/requests/stream`);
  const readers = [await watch(), await watch()];
  expect(readers.map(({ status }) => status)).toEqual([200, 200]);
  expect(await workspace.get("/requests/stream")).toMatchObject(refusal(429, "--max-watchers"));
  await readers[0].body.cancel();
  await expect.poll(async () => (await watch()).status).toBe(200);
});

test("--max-buffered-bytes bounds the requests that open calls hold", async () => {
  const workspace = await workspaceUnder({ maxBufferedBytes: 10_000 });
  await workspace.mock([{ method: M }, { method: "/a.S/Slow", delay_ms: 60_000 }]);
  const send = (bytes) => workspace.call(M, padded({}, bytes), { codec: BYTES });
  const slow = workspace.open("/a.S/Slow", { codec: BYTES });
  slow.send(padded({}, 6000));
  slow.end();
  await expect.poll(() => workspace.requests("?matched=true")).toHaveLength(1);
  expect((await send(4000)).code).toBe(0);
  expect(await send(4001)).toMatchObject(exhausted("--max-buffered-bytes"));
  slow.cancel();
  await expect.poll(async () => (await send(10_000)).code).toBe(0);
});

test("--max-buffered-bytes bounds the bodies being read, and gets back the room of a refused one", async () => {
  const workspace = await workspaceUnder({ maxBufferedBytes: 100_000 });
  const post = (bytes) => workspace.post("/mocks", padded({ method: M }, bytes));
  expect(await post(100_001)).toMatchObject(refusal(429, "--max-buffered-bytes"));
  expect((await post(100_000)).status).toBe(201);
});

test("--max-cached-bytes refuses a workspace that cannot fit, and unloads others for one that can", async () => {
  const mock = (length) => ({ method: M, response: { text: "x".repeat(length) } });
  const measured = await cappedServer();
  await (await measured.workspace()).mock(mock(10_000));
  const server = await cappedServer({ maxCachedBytes: (await metricsOf(measured)).stubwire_cached_bytes });

  const [first, second] = [await server.workspace(), await server.workspace()];
  expect(await first.post("/mocks", mock(10_001))).toMatchObject(refusal(413, "--max-cached-bytes"));
  for (const workspace of [first, second]) await workspace.mock(mock(10_000));
  for (const workspace of [first, second]) {
    expect((await workspace.call(M)).response).toEqual(mock(10_000).response);
    expect((await metricsOf(server)).stubwire_cached_workspaces).toBe(1);
  }
});
