import { expect, test } from "vitest";
import { LIMITS } from "../../src/base/limits.js";
import { bodyOf } from "../support/api.js";
import { cappedServer } from "../support/capped-server.js";
import { BYTES } from "../support/grpc.js";
import { liveHeapBytes } from "../support/heap.js";
import { metricsOf } from "../support/metrics.js";

const M = "/a.S/M";
const listOf = (length, make) => Array.from({ length }, (_, index) => make(index));
const fields = (count, make) => Object.fromEntries(listOf(count, (index) => [`k${index}`, make(index)]));

test("the largest body and message fit a small heap", async () => {
  const workspace = await (await cappedServer({}, { heapMib: 128 })).workspace();
  const text = "x".repeat(LIMITS.maxMessageBytes.default - 100);
  const body = JSON.stringify(listOf(4, () => ({ method: M, response: { text } })));
  expect((await workspace.post("/mocks", body.padEnd(LIMITS.maxBodyBytes.default))).status).toBe(201);
  expect((await workspace.post("/mocks", body.padEnd(LIMITS.maxBodyBytes.default + 1))).status).toBe(413);
  const send = (bytes) => workspace.call(M, JSON.stringify({ text }).padEnd(bytes), { codec: BYTES });
  expect((await send(LIMITS.maxMessageBytes.default)).code).toBe(0);
  expect((await send(LIMITS.maxMessageBytes.default + 1)).code).toBe(8);
});

test("the most mocks fit a heap of 384 MiB", async () => {
  const workspace = await (await cappedServer({}, { heapMib: 384 })).workspace();
  const mock = (id) => ({ method: M, match_conditions: { id }, response: { id } });
  for (let first = 0; first < LIMITS.maxMocks.default; first += 20_000)
    await workspace.mock(listOf(20_000, (index) => mock(first + index)));
  expect((await workspace.post("/mocks", mock(-1))).status).toBe(429);
  expect((await workspace.call(M, { id: 77_777 })).response).toEqual({ id: 77_777 });
});

test("a full log can be searched in a heap of 256 MiB", async () => {
  const workspace = await (await cappedServer({}, { heapMib: 256 })).workspace();
  await workspace.mock({ method: M });
  const request = { text: "x".repeat(60_000) };
  for (let batch = 0; batch < 24; batch++) await Promise.all(listOf(50, () => workspace.call(M, request)));
  expect((await workspace.get("/requests?limit=1")).body.dropped).toBeGreaterThan(0);
  const verdict = await workspace.post("/verify", { method: M, match_conditions: { text: { $exists: true } } });
  expect(verdict.body.count).toBeGreaterThan(1000);
});

const mocks = (count, make) => (workspace) => workspace.mock(listOf(count, (id) => ({ method: M, ...make(id) })));

const fieldLines = listOf(50, (n) => `int32 f${n} = ${n + 1};`).join("");
const DENSE_SCHEMA = `syntax = "proto3"; ${listOf(200, (n) => `message M${n} { ${fieldLines} }`).join("")}`;

const EMPTY_TYPES = `syntax = "proto3"; ${listOf(10_000, (n) => `message M${n} {}`).join("")}`;

test.each([
  ["many small types", (workspace) => workspace.post("/schemas", { files: { "a.proto": EMPTY_TYPES } }).then(bodyOf)],
  ["a dense schema", (workspace) => workspace.post("/schemas", { files: { "a.proto": DENSE_SCHEMA } }).then(bodyOf)],
  ["plain mocks", mocks(3000, (id) => ({ match_conditions: { id }, response: { id } }))],
  ["mocks of many methods", mocks(3000, (id) => ({ method: `/a.S${id}/M` }))],
  ["many conditions", mocks(100, (id) => ({ match_conditions: fields(200, () => ({ $gt: id })) }))],
  ["many empty objects", mocks(50, () => ({ response: { list: listOf(2000, () => ({})) } }))],
  ["long streams", mocks(20, () => ({ stream: listOf(500, () => ({ response: {} })) }))],
  ["long sequences", mocks(20, () => ({ sequence: listOf(500, () => ({})) }))],
  ["patterns", mocks(100, (id) => ({ match_conditions: { a: { $regex: `^\\pL{50}[a-z]+${id}` } } }))],
  ["expressions", mocks(500, (id) => ({ match_expr: `request.list.all(x, x + ${id} > 1 && x < 5)` }))],
  ["templates", mocks(50, (id) => ({ template: true, response: fields(30, (n) => `{{ request.a + ${id}${n} }}`) }))],
])("the estimate of memory covers %s", async (_what, fill) => {
  const server = await cappedServer({}, { heapMib: 384 });
  async function addWorkspace() {
    await fill(await server.workspace());
    return { real: await liveHeapBytes(server), estimate: (await metricsOf(server)).stubwire_cached_bytes };
  }
  // The first also pays for code that is loaded and compiled once.
  const before = await addWorkspace();
  const after = await addWorkspace();
  expect(after.estimate - before.estimate).toBeGreaterThanOrEqual(after.real - before.real);
});
