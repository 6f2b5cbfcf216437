// Repeats a mixed load against one server, and fails unless its heap, handles and database level off.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { GrpcClient, STRUCT } from "../test/support/grpc.js";
import { cappedCli, liveHeapBytes } from "../test/support/heap.js";
import { metricsOf } from "../test/support/metrics.js";
import { scratchFolder, spawnServer } from "../test/support/process.js";
import { applyLoad } from "./load.js";

const ROUNDS = 5;
/** Until the end of this round the log fills and the code warms up. */
const BASELINE_ROUND = 2;
const EACH_ROUND = { calls: 200_000, workspaces: 2000, cancels: 2000, reconnects: 500 };
const AT_ONCE = 20;
const HEAP_CAP_MIB = 128;
const TTL_MS = 3000;
const SETTLE_TIMEOUT_MS = 60_000;
const MIB = 2 ** 20;
/** How far each figure may end above its baseline. */
const SLACK = { heapMib: 2, handles: 2, files: 2, databaseMib: 4 };

const UNARY = "/soak.Service/Get";
const STREAM = "/soak.Service/Watch";
const REQUEST = { id: 42 };
const RESPONSE = { name: "Ada" };
const UNARY_MOCK = { method: UNARY, match_conditions: REQUEST, response: RESPONSE };
const STREAM_MOCK = { method: STREAM, stream: [{ response: RESPONSE }, { response: RESPONSE, delay_ms: 600_000 }] };

async function repeat(times, task) {
  let left = times;
  const work = async () => {
    while (left-- > 0) await task();
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
}

async function withClient(server, use) {
  const client = new GrpcClient(server.grpcEndpoint);
  try {
    await use(({ id }) => client.withMetadata({ "workspace-id": id }));
  } finally {
    client.close();
  }
}

async function callOnce(caller) {
  assert.deepEqual((await caller.call(UNARY, REQUEST)).response, RESPONSE);
}

async function cancelOnce(caller) {
  const call = caller.open(STREAM, { timeoutMs: SETTLE_TIMEOUT_MS });
  call.send(REQUEST);
  call.end();
  await once(call.stream, "data");
  call.cancel();
  assert.equal((await call.done).code, 1);
}

const PHASES = {
  async calls(server, workspace, atLeast) {
    const exchanges = [
      { request: STRUCT.encode(REQUEST), replies: [STRUCT.encode(RESPONSE)], workspace: workspace.id },
    ];
    const target = { endpoint: server.grpcEndpoint, method: UNARY, exchanges };
    for (let done = 0; done < atLeast; ) done += (await applyLoad(target, { durationMs: 1000 })).calls;
  },
  workspaces: (server, _workspace, count) =>
    withClient(server, (callerOf) =>
      repeat(count, async () => {
        const brief = await server.workspace({ ttl_hours: TTL_MS / 3_600_000 });
        await brief.mock(UNARY_MOCK);
        await callOnce(callerOf(brief));
      }),
    ),
  cancels: (server, workspace, count) =>
    withClient(server, (callerOf) => repeat(count, () => cancelOnce(callerOf(workspace)))),
  reconnects: (server, workspace, count) =>
    repeat(count, () => withClient(server, (callerOf) => callOnce(callerOf(workspace)))),
};

/** Waits until only the lasting workspace is left, with no call open. */
async function settledMetrics(server) {
  const deadline = Date.now() + SETTLE_TIMEOUT_MS;
  for (;;) {
    await sleep(200);
    const metrics = await metricsOf(server);
    if (metrics.stubwire_open_calls === 0 && metrics.stubwire_cached_workspaces === 1) return metrics;
    assert.ok(Date.now() < deadline, "Calls stay open, or expired workspaces stay in memory");
  }
}

async function measure(server, folder) {
  const metrics = await settledMetrics(server);
  assert.equal(metrics.stubwire_errors_total, 0, server.output());
  const databaseBytes = readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
  const mib = (bytes) => Number((bytes / MIB).toFixed(1));
  return {
    heapMib: mib(await liveHeapBytes(server)),
    residentMib: mib(metrics.process_resident_memory_bytes),
    handles: metrics.nodejs_active_resources,
    files: readdirSync(`/proc/${server.pid}/fd`).length,
    databaseMib: mib(databaseBytes),
  };
}

const printRow = (cells) => console.log(cells.map((cell) => String(cell).padStart(12)).join(""));

const folder = scratchFolder();
const server = await spawnServer(["--db", join(folder.path, "soak.db")], {
  cli: cappedCli(HEAP_CAP_MIB),
  // Idle connections of this script's own would count as the server's handles.
  headers: { connection: "close" },
});
try {
  const workspace = await server.workspace();
  await workspace.mock([UNARY_MOCK, STREAM_MOCK]);
  printRow(["round", "after", "heap MiB", "RSS MiB", "handles", "open files", "db MiB"]);
  const byRound = [];
  for (let round = 1; round <= ROUNDS; round++) {
    for (const [name, runPhase] of Object.entries(PHASES)) {
      await runPhase(server, workspace, EACH_ROUND[name]);
      byRound[round] = await measure(server, folder.path);
      printRow([round, name, ...Object.values(byRound[round])]);
    }
  }
  for (const [figure, slack] of Object.entries(SLACK)) {
    const [baseline, last] = [byRound[BASELINE_ROUND][figure], byRound[ROUNDS][figure]];
    assert.ok(last <= baseline + slack, `${figure} did not level off: ${baseline}, and then ${last}`);
  }
  console.log("Heap, handles and database size levelled off.");
} finally {
  await server.stop();
  folder.remove();
}
