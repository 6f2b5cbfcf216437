import { join } from "node:path";
import { onTestFinished } from "vitest";
import { controlApi } from "../support/api.js";
import { GrpcClient } from "../support/grpc.js";
import { scratchFolder, spawnServer } from "../support/process.js";
import { freshDatabase } from "../support/server.js";
import { doorsOf, isRunning, spawnWorkers } from "./workers.js";

/** Clients of whatever serves at these addresses. Its workspaces have both the control routes and gRPC calls. */
export function clientsOf({ httpUrl, grpcEndpoint }) {
  const api = controlApi(httpUrl);
  const grpc = new GrpcClient(grpcEndpoint);
  const workspaceById = (id) => ({ ...api.workspaceById(id), ...grpc.withMetadata({ "workspace-id": id }) });
  return {
    ...api,
    workspaceById,
    async workspace(settings) {
      const workspace = await api.workspace(settings);
      return { ...workspace, ...workspaceById(workspace.id) };
    },
    close: () => grpc.close(),
  };
}

/** A server process, with its clients. */
export async function startReplica(db, flags = []) {
  const server = await spawnServer(["--db", db, "--drain-ms", "0", ...flags]);
  const clients = clientsOf(server);
  const stop = (signal) => server.stop(signal).finally(clients.close);
  return { ...server, ...clients, stop, kill: stop };
}

/** A replica for the running test alone. */
export async function ownReplica(db, flags) {
  const replica = await startReplica(db, flags);
  onTestFinished(() => replica.stop("SIGKILL"));
  return replica;
}

/** Each on a loopback address of its own, as on two machines, so that both can listen on a dedicated port. */
export function startPair(db, flags = [], start = startReplica) {
  return Promise.all(["127.0.0.1", "127.0.0.2"].map((host) => start(db, ["--host", host, ...flags])));
}

/** The two workers of one server, in the form of replicas. `kill` ends one of them, and `stop` the whole server. */
export async function startWorkerPair(db, flags) {
  const server = await spawnWorkers(db, flags);
  const pair = (await doorsOf(server)).map((door) => ({ ...door, ...clientsOf(door), server, output: server.output }));
  async function stop(signal) {
    for (const { pid } of pair) if (isRunning(pid)) process.kill(pid, "SIGCONT");
    return server.stop(signal).finally(() => pair.map(({ close }) => close()));
  }
  return pair.map((worker) => ({ ...worker, stop }));
}

async function startWorkersOnSqlite(flags) {
  const folder = scratchFolder();
  const pair = await startWorkerPair(join(folder.path, "stubwire.db"), flags);
  return pair.map((worker) => ({ ...worker, stop: (signal) => worker.stop(signal).finally(folder.remove) }));
}

export const WORKERS_ON_SQLITE = ["workers on SQLite", startWorkersOnSqlite];

/** The ways in which two processes can share a database, each with the function that starts them. */
export const PAIRS = [
  ["replicas on PostgreSQL", async (flags) => startPair(await freshDatabase(), flags)],
  WORKERS_ON_SQLITE,
  ["workers on PostgreSQL", async (flags) => startWorkerPair(await freshDatabase(), flags)],
];

/** A pair for the running test alone. */
export async function ownPair(start, flags) {
  const pair = await start(flags);
  onTestFinished(() => Promise.all(pair.map((each) => each.stop("SIGKILL"))));
  return pair;
}

/** One new workspace, as seen through each of the replicas. */
export async function workspaceOn([first, ...others], settings) {
  const workspace = await first.workspace(settings);
  return [workspace, ...others.map((replica) => replica.workspaceById(workspace.id))];
}

/** Follows a workspace's live log for the rest of the test, and gives the array that its entries arrive in. */
export async function followLog(workspace) {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const { body } = await fetch(`${workspace.url}/requests/stream`, { signal: stop.signal });
  const entries = [];
  async function read() {
    let unfinished = "";
    for await (const text of body.pipeThrough(new TextDecoderStream())) {
      const events = (unfinished + text).split("\n\n");
      unfinished = events.pop();
      for (const event of events) if (event.startsWith("data: ")) entries.push(JSON.parse(event.slice(6)));
    }
  }
  // It ends with the test or the server; a test notices entries that never came.
  read().catch(() => {});
  return entries;
}
