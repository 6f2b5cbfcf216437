import { randomUUID } from "node:crypto";
import pg from "pg";
import { afterAll, beforeAll, inject, onTestFinished } from "vitest";
import { launchServer } from "../../src/server.js";
import { controlApi } from "./api.js";
import { GrpcClient } from "./grpc.js";

/** An empty database: on the PostgreSQL that the project provides, if any, or else in memory. */
export async function freshDatabase() {
  const postgresUrl = inject("postgresUrl");
  if (!postgresUrl) return ":memory:";
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  const client = new pg.Client(postgresUrl);
  await client.connect();
  await client.query(`CREATE DATABASE ${name}`).finally(() => client.end());
  return new URL(name, postgresUrl).href;
}

/** Starts a server in this process. `stop` fails if the server met an error that it did not expect. */
export async function startServer(options = {}) {
  const unexpected = [];
  const defaults = { host: "127.0.0.1", httpPort: 0, grpcPort: 0, drainMs: 0 };
  const db = options.db ?? (await freshDatabase());
  const running = await launchServer({ ...defaults, ...options, db }, (error) => unexpected.push(error));
  const api = controlApi(running.httpUrl, options.adminToken ? { authorization: `Bearer ${options.adminToken}` } : {});
  const grpc = new GrpcClient(running.grpcEndpoint);
  const withClient = (workspace) => ({ ...workspace, ...grpc.withMetadata({ "workspace-id": workspace.id }) });
  return {
    ...api,
    httpUrl: running.httpUrl,
    grpcEndpoint: running.grpcEndpoint,
    grpc: grpc.withMetadata({}),
    workspace: async (settings) => withClient(await api.workspace(settings)),
    workspaceById: (id) => withClient(api.workspaceById(id)),
    unexpected,
    async stop() {
      grpc.close();
      await running.close();
      if (unexpected.length > 0) throw unexpected[0];
    },
  };
}

/** A new workspace with these mocks, whose method is `method` unless they say otherwise. */
export async function workspaceWithMocks(server, method, mocks, settings) {
  const workspace = await server.workspace(settings);
  const created = await workspace.mock(mocks.map((mock) => ({ method, ...mock })));
  return { ...workspace, mockIds: created.mocks.map(({ mock_id }) => mock_id) };
}

/** One server for all the tests of a file. */
export function sharedServer(options) {
  const server = {};
  beforeAll(async () => Object.assign(server, await startServer(options)));
  afterAll(() => server.stop());
  return server;
}

/** A server for the running test alone. */
export async function ownServer(options) {
  const server = await startServer(options);
  onTestFinished(() => server.stop());
  return server;
}
