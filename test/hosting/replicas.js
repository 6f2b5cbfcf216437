import { onTestFinished } from "vitest";
import { controlApi } from "../support/api.js";
import { GrpcClient } from "../support/grpc.js";
import { spawnServer } from "../support/process.js";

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
  return { ...server, ...clients, stop: (signal) => server.stop(signal).finally(clients.close) };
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
