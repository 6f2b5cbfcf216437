import { expect, test } from "vitest";
import { BYTES } from "./support/grpc.js";
import { ownServer } from "./support/server.js";

const M = "/a.S/M";
const refusal = (status, flag) => ({ status, body: { error: { message: expect.stringContaining(`(${flag})`) } } });
const padded = (json, length) => JSON.stringify(json).padEnd(length);

async function workspaceUnder(limits) {
  return (await ownServer(limits)).workspace();
}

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
  expect((await workspace.call(M, { a: [[1]] })).code).toBe(8);
});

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

test("--max-ttl-hours and --max-delay-ms", async () => {
  const workspace = await workspaceUnder({ maxTtlHours: 2, maxDelayMs: 10 });
  expect((await workspace.patch("", { ttl_hours: 2 })).status).toBe(200);
  expect(await workspace.patch("", { ttl_hours: 2.01 })).toMatchObject(refusal(400, "--max-ttl-hours"));
  expect((await workspace.post("/mocks", { method: M, delay_ms: 10 })).status).toBe(201);
  expect(await workspace.post("/mocks", { method: M, delay_ms: 11 })).toMatchObject(refusal(400, "--max-delay-ms"));
});

test("--max-workspaces counts only those alive", async () => {
  const server = await ownServer({ maxWorkspaces: 1 });
  const first = await server.workspace();
  expect(await server.post("/api/v1/workspaces")).toMatchObject(refusal(429, "--max-workspaces"));
  await first.delete();
  expect((await server.post("/api/v1/workspaces")).status).toBe(201);
});

test("--max-open-calls holds for each workspace by itself", async () => {
  const server = await ownServer({ maxOpenCalls: 2 });
  const [busy, other] = [await server.workspace(), await server.workspace()];
  await busy.mock({ method: M, delay_ms: 60_000 });
  await other.mock({ method: M });
  busy.call(M);
  busy.call(M);
  await expect.poll(() => busy.requests("?matched=true")).toHaveLength(2);
  expect(await busy.call(M)).toMatchObject({ code: 8, message: expect.stringContaining("--max-open-calls") });
  expect((await other.call(M)).code).toBe(0);
});
