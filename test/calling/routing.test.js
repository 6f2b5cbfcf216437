import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { databasePath } from "../support/folder.js";
import { GrpcClient } from "../support/grpc.js";
import { listServices } from "../support/reflection.js";
import { ownServer, sharedServer, startServer } from "../support/server.js";

const server = sharedServer();
const M = "/a.S/M";

function clientAt(endpoint, options) {
  const client = new GrpcClient(endpoint, undefined, options);
  onTestFinished(() => client.close());
  return client.withMetadata({});
}

async function named(name, settings, on = server) {
  const workspace = await on.workspace(settings);
  await workspace.mock({ method: M, response: { name } });
  return workspace;
}

const portOf = (endpoint) => Number(endpoint.split(":")[1]);

async function isFree(port) {
  const probe = createServer().listen(port, "127.0.0.1");
  return once(probe, "listening").then(
    () => once(probe.close(), "close").then(() => true),
    () => false,
  );
}

test("metadata comes before the port, and the port before the host name", async () => {
  const [byPort, byHost, byHeader] = [
    await named("port", { dedicated_port: true }),
    await named("host"),
    await named("header"),
  ];
  const host = { "grpc.default_authority": `${byHost.id.toUpperCase()}.localhost:50051` };
  expect((await clientAt(server.grpcEndpoint, host).call(M)).response.name).toBe("host");
  const client = clientAt(byPort.endpoint, host);
  expect((await client.call(M)).response.name).toBe("port");
  expect(await listServices(client)).toEqual(["a.S"]);
  expect((await client.call(M, {}, { metadata: { "workspace-id": byHeader.id } })).response.name).toBe("header");
});

test("a dedicated port is kept across a restart, and freed at expiry", async () => {
  const db = databasePath();
  const first = await startServer({ db });
  const { id, endpoint } = await named("kept", { dedicated_port: true }, first);
  await first.stop();
  const workspace = (await ownServer({ db })).workspaceById(id);
  expect((await clientAt(endpoint).call(M)).response.name).toBe("kept");
  expect((await workspace.patch("", { ttl_hours: 0.0001 })).body.grpc_endpoint).toBe(endpoint);
  await expect.poll(() => isFree(portOf(endpoint))).toBe(true);
});

test("ports come from the range, and a full range says so", async () => {
  const probe = await server.workspace({ dedicated_port: true });
  const port = portOf(probe.endpoint);
  const ranged = await ownServer({ workspacePorts: { first: port, last: port } });
  const create = () => ranged.post("/api/v1/workspaces", { dedicated_port: true });
  const full = { status: 429, body: { error: { message: expect.stringContaining("--workspace-ports") } } };
  expect(await create()).toMatchObject(full);
  await probe.delete();
  const { body } = await create();
  expect(portOf(body.grpc_endpoint)).toBe(port);
  expect(await create()).toMatchObject(full);
  await ranged.workspaceById(body.workspace_id).delete();
  expect((await create()).status).toBe(201);
});

test("--max-dedicated-ports", async () => {
  const limited = await ownServer({ maxDedicatedPorts: 1 });
  await limited.workspace({ dedicated_port: true });
  expect((await limited.post("/api/v1/workspaces", { dedicated_port: true })).body.error.message).toContain(
    "--max-dedicated-ports",
  );
});
