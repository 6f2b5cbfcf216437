import { describe, expect, test } from "vitest";
import { ownServer, sharedServer } from "../support/server.js";

const server = sharedServer();
const M = "/users.UserService/GetUser";
const hours = (from, to) => (Date.parse(to) - Date.parse(from)) / 3_600_000;

describe("creating", () => {
  test("needs no body, and lives 24 hours", async () => {
    const { status, body } = await server.post("/api/v1/workspaces");
    expect(status).toBe(201);
    expect(body.workspace_id).toMatch(/^ws-[a-z0-9]{26}$/);
    expect(body).toMatchObject({ name: null, grpc_endpoint: server.grpcEndpoint });
    expect(hours(body.created_at, body.expires_at)).toBe(24);
    expect((await server.workspaceById(body.workspace_id).get()).body).toEqual(body);
  });

  test("takes a name and fractional hours", async () => {
    const { created } = await server.workspace({ name: "Demo'; DROP TABLE workspaces; --", ttl_hours: 0.5 });
    expect(created.name).toBe("Demo'; DROP TABLE workspaces; --");
    expect(hours(created.created_at, created.expires_at)).toBe(0.5);
  });

  test.each([
    [{ ttl_hours: 0 }, "ttl_hours must be a number above 0"],
    [{ ttl_hours: "24" }, 'but is "24"'],
    [{ ttl_hours: 169 }, "limit of 168 hours (--max-ttl-hours)"],
    [{ ttl: 1 }, "did you mean ttl_hours?"],
    [{ name: "a\nb" }, "control characters"],
    [[], "must be an object"],
  ])("refuses %j", async (body, message) => {
    const response = await server.post("/api/v1/workspaces", body);
    expect(response.status).toBe(400);
    expect(response.body.error.message).toContain(message);
  });

  test("advertises the public addresses when they are set", async () => {
    const { workspace } = await ownServer({
      publicHttpUrl: "https://mocks.test/",
      publicGrpcEndpoint: "grpc.test:443",
    });
    const { created } = await workspace();
    expect(created.grpc_endpoint).toBe("grpc.test:443");
    expect(created.dashboard_url).toMatch(/^https:\/\/mocks\.test\/[^/]/);
  });
});

test("PATCH renames, or sets the time to live from now, and leaves the other alone", async () => {
  const workspace = await server.workspace({ name: "a", ttl_hours: 1 });
  const renamed = (await workspace.patch("", { name: "b" })).body;
  expect(renamed).toEqual({ ...workspace.created, name: "b" });
  const extended = (await workspace.patch("", { ttl_hours: 48 })).body;
  expect(extended.name).toBe("b");
  expect(hours(extended.created_at, extended.expires_at)).toBeCloseTo(48, 1);
  expect((await workspace.get()).body).toEqual(extended);
});

test.each([
  ["deleted", (workspace) => workspace.delete()],
  ["expired", (workspace) => workspace.patch("", { ttl_hours: 0.00001 })],
])("a workspace that is %s ends its open calls and is gone", async (_how, end) => {
  const workspace = await server.workspace();
  await workspace.mock({ method: M, delay_ms: 600_000 });
  const open = workspace.call(M);
  await expect.poll(() => workspace.requests()).toHaveLength(1);
  expect((await end(workspace)).status).toBeLessThan(300);
  expect(await open).toMatchObject({ code: 9, message: expect.stringContaining("expired") });
  expect((await workspace.call(M)).code).toBe(9);
  for (const response of [
    await workspace.get(),
    await workspace.get("/mocks"),
    await workspace.patch("", { ttl_hours: 1 }),
  ]) {
    expect(response).toMatchObject({ status: 404, body: { error: { code: "workspace_not_found" } } });
  }
});

test("workspaces see nothing of each other", async () => {
  const [a, b] = [await server.workspace(), await server.workspace()];
  const { mock_id } = await a.mock({ method: M, response: { from: "a" } });
  await a.call(M);
  const [{ request_id }] = await a.requests();
  expect((await b.call(M)).code).toBe(12);
  expect((await b.get(`/mocks/${mock_id}`)).status).toBe(404);
  expect((await b.delete(`/mocks/${mock_id}`)).status).toBe(404);
  expect((await b.get(`/requests/${request_id}`)).status).toBe(404);
});

test.each([
  [{}, "names no workspace"],
  [{ workspace_id: "ws-a" }, "has the metadata workspace_id, but a workspace is chosen by workspace-id"],
  [{ "x-workspace-id": "ws-a" }, "has the metadata x-workspace-id"],
  [{ "workspace-id": "ws-nope" }, "No workspace has this workspace-id"],
  [{ "workspace-id": ["ws-a", "ws-b"] }, "several different"],
])("a call with the metadata %j is told what to do", async (metadata, message) => {
  const outcome = await server.grpc.call(M, {}, { metadata });
  expect(outcome).toMatchObject({ code: 9, message: expect.stringContaining(message) });
});
