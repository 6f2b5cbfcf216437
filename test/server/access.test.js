import { describe, expect, onTestFinished, test } from "vitest";
import { connect } from "../../src/sdk/index.js";
import { controlApi } from "../support/api.js";
import { rawSocket } from "../support/capped-server.js";
import { folderWith } from "../support/folder.js";
import { GrpcClient } from "../support/grpc.js";
import { builtCli, run, spawnServer } from "../support/process.js";
import { ownServer } from "../support/server.js";

const M = "/a.S/M";
const WORKSPACES = "/api/v1/workspaces";
const adminToken = "open-sesame";
const mockFiles = () => folderWith({ "mocks.json": [{ method: M }] });

describe("--admin-token", () => {
  test("is needed to create, to list and to read metrics, and not for a workspace or a probe", async () => {
    const server = await ownServer({ adminToken });
    const { id } = await server.workspace();
    for (const token of [undefined, "", "open-sesam", "open-sesame2", "OPEN-SESAME", id]) {
      const api = controlApi(server.httpUrl, token === undefined ? {} : { authorization: `Bearer ${token}` });
      for (const refused of [await api.post(WORKSPACES), await api.get(WORKSPACES), await api.get("/metrics")]) {
        expect(refused).toMatchObject({ status: 401, body: { error: { code: "unauthorized" } } });
        expect(refused.headers.get("www-authenticate")).toBe("Bearer");
      }
    }
    const stranger = controlApi(server.httpUrl);
    for (const path of ["/healthz", "/readyz", `${WORKSPACES}/${id}`])
      expect((await stranger.get(path)).status).toBe(200);
    expect((await stranger.get("/metrics", { authorization: `bearer ${adminToken}` })).status).toBe(200);
  });

  test("lists the living workspaces by pages", async () => {
    const server = await ownServer({ adminToken });
    const [deleted, ...alive] = await Promise.all(Array.from({ length: 5 }, () => server.workspace()));
    await deleted.delete();
    const first = (await server.get(`${WORKSPACES}?limit=2`)).body;
    const second = (await server.get(`${WORKSPACES}?limit=2&cursor=${first.next_cursor}`)).body;
    expect(second.next_cursor).toBeNull();
    expect(new Set([...first.workspaces, ...second.workspaces])).toEqual(new Set(alive.map(({ created }) => created)));
  });

  test("without one, nobody lists", async () => {
    const server = await ownServer();
    expect((await server.get(WORKSPACES, { authorization: "Bearer undefined" })).status).toBe(403);
  });

  test("guards every route of default, however it is spelt, but not its calls", async () => {
    const server = await ownServer({ adminToken, mocks: [mockFiles()] });
    const routes = Object.entries((await server.get("/openapi.json")).body.paths)
      .filter(([path]) => path.includes("{workspace_id}"))
      .flatMap(([path, operations]) => Object.keys(operations).map((verb) => [verb.toUpperCase(), path]));
    expect(routes.length).toBeGreaterThan(20);
    for (const [method, pattern] of [...routes, ["HEAD", `${WORKSPACES}/{workspace_id}/mocks/`]]) {
      for (const id of ["default", "%64efault"]) {
        const path = pattern.replace("{workspace_id}", id).replace(/\{\w+\}/, "x");
        expect((await fetch(server.httpUrl + path, { method })).status, `${method} ${path}`).toBe(401);
      }
    }
    for (const id of ["DEFAULT", "default%20", "default%00", "%2564efault"])
      expect((await controlApi(server.httpUrl).get(`${WORKSPACES}/${id}/mocks`)).status, id).toBeOneOf([400, 404]);
    expect((await server.workspaceById("default").get("/mocks")).status).toBe(200);
    expect((await server.grpc.call(M)).code).toBe(0);
  });

  test("is taken by the SDK", async () => {
    const { httpUrl } = await ownServer({ adminToken });
    await expect((await connect(httpUrl)).createWorkspace()).rejects.toMatchObject({ code: "unauthorized" });
    const remote = await connect(httpUrl, { adminToken });
    expect((await remote.createWorkspace()).id).toMatch(/^ws-/);
    await remote.close();
  });

  test("is taken by run --server", async () => {
    const { httpUrl } = await ownServer({ adminToken });
    const runWith = (flags, env) =>
      run([...builtCli, "run", "--server", httpUrl, ...flags, "--", process.execPath, "-e", ""], { env });
    expect(await runWith([])).toMatchObject({ code: 1, stderr: expect.stringContaining("admin token") });
    expect((await runWith(["--admin-token", adminToken])).code).toBe(0);
    expect((await runWith([], { STUBWIRE_ADMIN_TOKEN: adminToken })).code).toBe(0);
  });
});

describe("a web page", () => {
  const origin = "https://app.example";
  const preflight = (url, from) =>
    fetch(url, {
      method: "OPTIONS",
      headers: {
        origin: from,
        "access-control-request-method": "DELETE",
        "access-control-request-headers": "authorization",
      },
    });

  test("on a foreign origin can neither write nor read", async () => {
    const server = await ownServer({ corsOrigin: [origin] });
    const workspace = await server.workspace();
    for (const foreign of ["null", "http://app.example", `${origin}.other.example`, "http://127.0.0.1"]) {
      for (const refused of [
        await workspace.post("/mocks", { method: M }, { origin: foreign }),
        await workspace.get("", { origin: foreign }),
        await preflight(workspace.url, foreign),
      ]) {
        expect(refused.status, foreign).toBe(403);
        expect(refused.headers.has("access-control-allow-origin")).toBe(false);
      }
    }
    expect((await workspace.get("/mocks", { origin: server.httpUrl })).body.mocks).toEqual([]);
  });

  test("that --cors-origin names passes its preflight, and can read refusals too", async () => {
    const server = await ownServer({ corsOrigin: [origin], adminToken });
    const allowed = await preflight(server.httpUrl + WORKSPACES, origin);
    expect(allowed.status).toBe(204);
    expect(Object.fromEntries(allowed.headers)).toMatchObject({
      "access-control-allow-origin": origin,
      "access-control-allow-headers": "authorization",
      "access-control-allow-methods": expect.stringContaining("DELETE"),
    });
    for (const [api, status] of [
      [server, 201],
      [controlApi(server.httpUrl), 401],
    ]) {
      const response = await api.post(WORKSPACES, {}, { origin });
      expect([response.status, response.headers.get("access-control-allow-origin")]).toEqual([status, origin]);
    }
  });

  test("cannot reach a loopback server under its own host name", async () => {
    const { httpUrl } = await ownServer({ publicHttpUrl: "https://mocks.example", trustProxy: ["127.0.0.1"] });
    async function statusAs(host) {
      const request = `POST ${WORKSPACES} HTTP/1.0\r\nhost: ${host}\r\nx-forwarded-host: localhost\r\n\r\n`;
      return Number((await (await rawSocket(new URL(httpUrl).host, request)).closed).split(" ")[1]);
    }
    for (const host of ["localhost:80", "a.LOCALHOST", "127.0.0.1", "[::1]:80", "mocks.example"])
      expect(await statusAs(host), host).toBe(201);
    for (const host of ["app.example", "localhost.app.example", "127.0.0.1.app.example", "notlocalhost:80"])
      expect(await statusAs(host), host).toBe(403);
  });
});

test("workspace ids, metadata and the token stay out of the server's log and metrics", async () => {
  const server = await spawnServer(["--admin-token", adminToken], {
    headers: { authorization: `Bearer ${adminToken}` },
  });
  onTestFinished(() => server.stop());
  const workspace = await server.workspace();
  await workspace.mock({ method: M, template: true, response: { a: "{{ request.absent }}" } });
  const client = new GrpcClient(server.grpcEndpoint);
  for (const id of [workspace.id, `${workspace.id}x`]) {
    for (const method of [M, `/${id}/Miss`])
      await client.withMetadata({ "workspace-id": id, authorization: "caller-secret" }).call(method);
  }
  client.close();
  for (const path of ["/mocks", "/nothing", "/%zz"]) await workspace.post(path, "{");
  const metrics = (await server.get("/metrics")).text;
  await server.stop();
  expect(metrics).toContain('code="INTERNAL"');
  for (const secret of [workspace.id.slice(3), "caller-secret", adminToken])
    expect(server.output() + metrics).not.toContain(secret);
});
