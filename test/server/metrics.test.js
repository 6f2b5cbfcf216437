import { expect, onTestFinished, test } from "vitest";
import { rawSocket } from "../support/capped-server.js";
import { GrpcClient } from "../support/grpc.js";
import { metricsOf } from "../support/metrics.js";
import { spawnServer } from "../support/process.js";
import { ownServer, workspaceWithMocks } from "../support/server.js";

const M = "/a.S/M";
const calls = (code) => `stubwire_calls_total{transport="grpc",code="${code}"}`;
const requests = (route, status) => `stubwire_http_requests_total{route="${route}",status="${status}"}`;
const MOCKS_ROUTE = "/api/v1/workspaces/:workspace_id/mocks";

test("calls and requests are counted", async () => {
  const server = await ownServer();
  const workspace = await workspaceWithMocks(server, M, [{}, { method: "/a.S/Slow", delay_ms: 60_000 }]);
  for (const method of [M, M, "/a.S/Miss"]) await workspace.call(method);
  await server.grpc.call(M);
  await workspace.post("/mocks", "{");
  workspace.call("/a.S/Slow");
  await expect.poll(() => workspace.requests()).toHaveLength(4);

  const metrics = await metricsOf(server);
  expect(metrics).toMatchObject({
    [calls("OK")]: 2,
    [calls("UNIMPLEMENTED")]: 1,
    [calls("FAILED_PRECONDITION")]: 1,
    [requests(MOCKS_ROUTE, 201)]: 1,
    [requests(MOCKS_ROUTE, 400)]: 1,
    'stubwire_call_duration_seconds_bucket{le="+Inf"}': 4,
    stubwire_call_duration_seconds_count: 4,
    stubwire_unmatched_calls_total: 1,
    stubwire_unrouted_calls_total: 1,
    stubwire_errors_total: 0,
    stubwire_open_calls: 1,
    stubwire_cached_workspaces: 1,
  });
  const buckets = Object.entries(metrics).flatMap(([series, value]) => (series.includes("_bucket") ? [value] : []));
  expect(buckets).toEqual(buckets.toSorted((left, right) => left - right));
});

test("a request that its client abandons does not count as a success", async () => {
  const server = await ownServer();
  const workspace = await server.workspace();
  const body = JSON.stringify({ method: M, timeout_ms: 60_000 });
  const head = `POST ${new URL(workspace.url).pathname}/verify HTTP/1.1\r\nhost: localhost\r\ncontent-length: ${body.length}`;
  const { socket } = await rawSocket(new URL(server.httpUrl).host);
  socket.end(`${head}\r\n\r\n${body}`);
  await expect
    .poll(async () => Object.keys(await metricsOf(server)).filter((series) => series.includes("/verify")))
    .toEqual([requests("/api/v1/workspaces/:workspace_id/verify", 499)]);
});

test("new methods and paths make no new series", async () => {
  const server = await ownServer();
  async function seriesAfterUsing(name) {
    const workspace = await workspaceWithMocks(server, `/${name}.S/M`, [{}]);
    for (const method of [`/${name}.S/M`, `/${name}.S/${name}`]) await workspace.call(method);
    for (const path of [`/${name}`, `/docs/${name}`, `/${name}%22%0A`, `/${name}%zz`]) await server.get(path);
    for (const path of [`/mocks/${name}`, `/requests?${name}=1`]) await workspace.get(path);
    await metricsOf(server);
    return Object.keys(await metricsOf(server));
  }
  const series = await seriesAfterUsing("first");
  expect(await seriesAfterUsing("second")).toEqual(series);
});

test("during --drain-delay-ms /readyz fails, while calls and the control API still work", async () => {
  const server = await spawnServer(["--drain-delay-ms", "600000"]);
  onTestFinished(() => server.stop("SIGKILL"));
  expect((await server.get("/readyz")).status).toBe(200);
  server.stop();
  await expect.poll(async () => (await server.get("/readyz")).status).toBe(503);

  expect((await server.get("/healthz")).status).toBe(200);
  const workspace = await server.workspace();
  await workspace.mock({ method: M });
  const client = new GrpcClient(server.grpcEndpoint);
  onTestFinished(() => client.close());
  expect((await client.withMetadata({ "workspace-id": workspace.id }).call(M)).code).toBe(0);
});

test("after --drain-delay-ms the server stops", async () => {
  expect(await (await spawnServer(["--drain-delay-ms", "50"])).stop()).toBe(0);
});
