import { setTimeout as sleep } from "node:timers/promises";
import { bodyOf } from "../../test/support/api.js";
import { builtCli, scratchFolder, spawnServer } from "../../test/support/process.js";
import { pinned } from "../cores.js";

const MOCKS_PER_REQUEST = 20_000;

/** Stubwire as it ships: SQLite in a file, and every call logged. With `workers`, it may use every core. */
export async function stubwire(work) {
  const { method, mocks, exchanges, proto, isTyped, workspaceCount = 1, db = "stubwire.db", workers } = work;
  const folder = scratchFolder();
  const start = () =>
    spawnServer(["--db", db, ...(workers ? ["--workers", String(workers)] : [])], {
      cli: workers ? builtCli : pinned("server", builtCli),
      cwd: folder.path,
    });
  let server = await start();
  const workspaces = [];
  async function stop() {
    await server.stop();
    folder.remove();
  }
  try {
    while (workspaces.length < workspaceCount) {
      const workspace = await server.workspace({ ttl_hours: 1 });
      workspaces.push(workspace);
      if (isTyped) bodyOf(await workspace.post("/schemas", { files: { "users.proto": proto } }));
      for (let start = 0; start < mocks.length; start += MOCKS_PER_REQUEST)
        await workspace.mock(mocks.slice(start, start + MOCKS_PER_REQUEST));
    }
  } catch (error) {
    await stop();
    throw error;
  }
  const spread = Array.from({ length: Math.max(exchanges.length, workspaceCount) }, (_, index) => ({
    ...exchanges[index % exchanges.length],
    workspace: workspaces[index % workspaceCount].id,
  }));
  return {
    endpoint: server.grpcEndpoint,
    method,
    exchanges: spread,
    pid: server.pid,
    workspace: workspaces[0],
    // What waits is written for a read, or else within a second.
    settle: () => (workspaceCount > 1 ? sleep(1200) : workspaces[0].requests("?limit=1")),
    callCount: () => countCalls(workspaces, exchanges[0].status === undefined),
    /** Gives the new gRPC endpoint. */
    async restart() {
      await server.stop();
      server = await start();
      return server.grpcEndpoint;
    },
    stop,
  };
}

/** By the log; and for calls that match, the mocks' own counts must agree. */
async function countCalls(workspaces, areMatched) {
  let [logged, counted] = [0, 0];
  for (const workspace of workspaces) {
    const { methods, dropped } = bodyOf(await workspace.get("/stats"));
    logged += dropped + methods.reduce((sum, { calls }) => sum + calls, 0);
    for (let cursor = "0"; cursor; ) {
      const page = bodyOf(await workspace.get(`/mocks?limit=10000&cursor=${cursor}`));
      counted += page.mocks.reduce((sum, { call_count }) => sum + call_count, 0);
      cursor = page.next_cursor;
    }
  }
  if (counted !== (areMatched ? logged : 0))
    throw new Error(`The log has ${logged} calls, and the mocks count ${counted}`);
  return logged;
}
