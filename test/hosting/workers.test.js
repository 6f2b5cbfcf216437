// What `--workers` adds to replicas: one start and stop, one set of files, and limits and metrics for the whole server.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { rawSocket } from "../support/capped-server.js";
import { databasePath, folderWith } from "../support/folder.js";
import { GrpcClient } from "../support/grpc.js";
import { metricsOf } from "../support/metrics.js";
import { callMessage, oncWorkspace, overTcp, overUdp } from "../support/onc.js";
import { builtCli, run, SERVE } from "../support/process.js";
import { freePorts } from "./ports.js";
import { clientsOf, ownPair, ownReplica, startWorkerPair, WORKERS_ON_SQLITE, workspaceOn } from "./replicas.js";
import { doorsOf, isRunning, spawnWorkers, workersOf } from "./workers.js";
import { expectAllServed, NUMBERED, startWriters } from "./writers.js";

const M = "/a.S/M";
const CALLS_OK = 'stubwire_calls_total{transport="grpc",code="OK"}';
const range = (length) => [...Array(length).keys()];
const ownWorkers = (flags) => ownPair(WORKERS_ON_SQLITE[1], flags);

/** Kills a worker, and gives clients of the one that takes its place. */
async function replacementOf({ server, kill }) {
  const before = workersOf(server);
  await kill("SIGKILL");
  await expect.poll(() => workersOf(server).filter((pid) => !before.includes(pid))).toHaveLength(1);
  const door = (await doorsOf(server)).find(({ pid }) => !before.includes(pid));
  const clients = clientsOf(door);
  onTestFinished(clients.close);
  bodyOf(await clients.get("/readyz"));
  return { ...door, ...clients, server };
}

test("no call is left uncounted, by the log, the mock or the metrics, and all are in their order", async () => {
  const workers = await ownWorkers();
  const pair = await workspaceOn(workers);
  await pair[0].mock({ method: M });
  await Promise.all(range(3000).map((n) => pair[n % 2].call(M)));
  for (const n of range(500)) await pair[n % 2].call(M, { n });

  for (const [index, workspace] of pair.entries()) {
    expect((await workspace.post("/verify", { method: M, count: { exactly: 3500 } })).body.ok).toBe(true);
    expect((await workspace.get("/mocks")).body.mocks[0].call_count).toBe(3500);
    expect((await metricsOf(workers[index]))[CALLS_OK]).toBe(3500);
  }
  expect((await pair[0].requests("?limit=500")).map(({ request }) => request.n)).toEqual(range(500).reverse());
});

test("a worker that dies is replaced: it has the mocks and the dedicated port, and no counter falls", async () => {
  const [first, second] = await ownWorkers();
  const [here, there] = await workspaceOn([first, second], { dedicated_port: true });
  await here.mock({ method: M, response: { ok: true } });
  await there.call(M);
  expect((await metricsOf(first))[CALLS_OK]).toBe(1);
  const third = await replacementOf(second);
  const fourth = await replacementOf(first);

  expect((await third.workspaceById(here.id).call(M)).response).toEqual({ ok: true });
  for (const _ of range(4)) {
    const client = new GrpcClient(here.endpoint);
    expect((await client.withMetadata({}).call(M)).response).toEqual({ ok: true });
    client.close();
  }
  expect(await metricsOf(fourth)).toMatchObject({ [CALLS_OK]: 6, stubwire_errors_total: 2 });
  expect(first.output().match(/A worker ended \(SIGKILL\)/g)).toHaveLength(2);
});

test("a worker that is killed while it writes holds no one up, and leaves no half of a batch", async () => {
  const workers = await ownWorkers();
  const [here, there] = await workspaceOn(workers);
  const writers = startWriters(here);
  const batch = range(20_000).map((n) => ({ method: M, match_conditions: { n } }));
  const posting = Promise.allSettled(range(3).map(() => there.post("/mocks", batch)));
  await writers.untilAcknowledged(60);
  await workers[1].kill("SIGKILL");
  await posting;
  await writers.untilAcknowledged(20);
  await writers.stop();

  expect(writers.refusals).toEqual([]);
  await expectAllServed(here, writers.acknowledged);
  const { mocks } = bodyOf(await here.get("/export"));
  expect(mocks.filter(({ method }) => method !== NUMBERED).length % batch.length).toBe(0);
});

test("a large change is seen whole by the other worker, or not at all", async () => {
  const [here, there] = await workspaceOn(await ownWorkers());
  const version = (v) => ({ mocks: range(3000).map((n) => ({ method: M, match_conditions: { n }, response: { v } })) });
  bodyOf(await here.post("/import?replace=true", version(0)));
  let isDone = false;
  const changing = (async () => {
    for (const v of [1, 2, 3]) bodyOf(await here.post("/import?replace=true", version(v)));
  })().finally(() => {
    isDone = true;
  });
  const seen = [];
  for (let n = 0; !isDone; n = (n + 1499) % 3000) seen.push((await there.call(M, { n })).response?.v);
  await changing;
  seen.push((await there.call(M, { n: 0 })).response?.v);
  expect(seen).toEqual(seen.filter(Number.isInteger).sort());
  expect(seen.at(-1)).toBe(3);
});

test.each([
  ["one worker", () => 1],
  ["both", (n) => n % 2],
])("--max-open-calls holds for the whole server, with calls through %s", async (_name, workerFor) => {
  const pair = await workspaceOn(await ownWorkers(["--max-open-calls", "7"]));
  await pair[0].mock({ method: M, kind: "bidi_stream", on_open: true, response: {} });
  for (const swap of [0, 1]) {
    const calls = range(20).map((n) => pair[workerFor(n) ^ swap].open(M));
    const refusals = [];
    for (const { done } of calls) done.then(({ code, message }) => code === 0 || refusals.push(message));
    await expect.poll(() => calls.filter(({ responses }) => responses.length > 0).length + refusals.length).toBe(20);
    expect(refusals).toEqual(Array(13).fill(expect.stringContaining("(--max-open-calls)")));
    for (const call of calls) call.end();
    await Promise.all(calls.map(({ done }) => done));
  }
});

test("what a dead worker held of a limit is free again", async () => {
  const workers = await ownWorkers(["--max-open-calls", "1"]);
  const [here, there] = await workspaceOn(workers);
  await here.mock({ method: M, stream: [{ response: {} }] });
  await here.mock({ method: "/a.S/Chat", kind: "bidi_stream", on_open: true, response: {} });
  await once(there.open("/a.S/Chat").stream, "data");
  expect((await here.call(M)).code).toBe(8);
  await workers[1].kill("SIGKILL");
  await expect.poll(async () => (await here.call(M)).code).toBe(0);
});

test("--max-watchers and --max-requests-per-minute hold for the whole server", async () => {
  const flags = ["--max-watchers", "3", "--max-requests-per-minute", "5", "--trust-proxy", "127.0.0.1"];
  const pair = await workspaceOn(await ownWorkers(flags));
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const [watchers, requests] = [[], []];
  for (const n of range(7)) {
    watchers.push(await fetch(`${pair[n % 2].url}/requests/stream`, { signal: stop.signal }));
    requests.push(await pair[n % 2].get("", { "x-forwarded-for": "203.0.113.1" }));
  }
  expect(watchers.map(({ status }) => status)).toEqual([200, 200, 200, 429, 429, 429, 429]);
  expect(requests.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200, 429, 429]);
});

test("--max-connections holds for the whole server", async () => {
  const server = await spawnWorkers(databasePath(), ["--max-connections", "3"]);
  onTestFinished(() => server.stop());
  const statuses = [];
  for (const _ of range(5)) {
    const client = await rawSocket(new URL(server.httpUrl).host, "GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n");
    await expect.poll(client.received).not.toBe("");
    statuses.push(client.received().split(" ")[1]);
  }
  expect(statuses).toEqual(["200", "200", "200", "429", "429"]);
});

test("files are applied once, watched, and restored through any worker, and a new worker changes nothing", async () => {
  const fileOf = (v) => JSON.stringify({ mocks: [{ method: M, response: { v } }], data: { items: { a: v } } });
  const file = join(folderWith({ "mocks.json": fileOf(1) }), "mocks.json");
  const workers = await ownWorkers(["--mocks", file, "--watch"]);
  const [here, there] = workers.map((worker) => worker.workspaceById("default"));
  writeFileSync(file, fileOf(2));
  await expect.poll(async () => (await there.call(M)).response).toEqual({ v: 2 });
  await expect.poll(() => workers[0].output().match(/"reloaded"/g)).toHaveLength(1);

  await here.mock({ method: M, response: { v: "posted" } });
  bodyOf(await here.put("/data/items/a", 3));
  const anew = (await replacementOf(workers[1])).workspaceById("default");
  expect((await anew.call(M)).response).toEqual({ v: "posted" });
  bodyOf(await anew.post("/reset", { mocks: true }));
  expect((await here.call(M)).response).toEqual({ v: 2 });
  expect((await here.get("/data/items/a")).body).toBe(2);
});

test("SIGTERM lets calls finish and writes every worker's log, which one process then reads whole", async () => {
  const db = databasePath();
  const workers = await ownPair(() => startWorkerPair(db, ["--drain-ms", "5000"]));
  const pair = await workspaceOn(workers);
  await pair[0].mock({ method: M, delay_ms: 500 });
  const calls = pair.map((workspace) => workspace.call(M));
  await expect.poll(pair[0].requests).toHaveLength(2);
  const exit = workers[0].server.stop();
  expect(await Promise.all(calls)).toMatchObject([{ code: 0 }, { code: 0 }]);
  expect(await exit).toBe(0);
  expect(workers.map(({ pid }) => isRunning(pid))).toEqual([false, false]);
  expect(workers[0].output()).not.toContain("failed while");

  const alone = (await ownReplica(db)).workspaceById(pair[0].id);
  expect((await alone.post("/verify", { method: M, count: { exactly: 2 } })).body.ok).toBe(true);
});

test("workers end with a primary that is killed", async () => {
  const workers = await ownWorkers();
  await workers[0].server.stop("SIGKILL");
  await expect.poll(() => workers.map(({ pid }) => isRunning(pid))).toEqual([false, false]);
});

test("a start that fails is one clear line", async () => {
  const db = databasePath();
  const [{ server }] = await ownPair(() => startWorkerPair(db));
  const busy = createServer().listen(0, "127.0.0.1");
  await once(busy, "listening");
  onTestFinished(() => busy.close());
  const other = ["--db", databasePath()];
  for (const [flags, cause] of [
    [[], "Workers cannot share :memory:"],
    [["--db", db], "another Stubwire server is using it"],
    [[...other, "--grpc-port", String(busy.address().port)], "it is in use; choose another with --grpc-port"],
    [[...other, "--tls-cert", "none.pem", "--tls-key", "none.pem"], "none.pem"],
    [[...other, "--mocks", "none.json"], "none.json"],
    [[...other, "--workers", "1000"], "from 1 to 64"],
  ]) {
    const { code, stdout, stderr } = await run([...builtCli, ...SERVE, "--workers", "2", ...flags]);
    expect({ code, stdout, lines: stderr.trim().split("\n") }).toEqual({
      code: 1,
      stdout: "",
      lines: [expect.stringContaining(cause)],
    });
  }
  bodyOf(await server.get("/readyz"));
});

test("one worker takes a port's UDP, so that a retransmission is known, and another takes over when it dies", async () => {
  const workers = await ownWorkers();
  const { onc, ...workspace } = await oncWorkspace(workers[0], [{ method: "7/1/1" }]);
  const udp = await overUdp(onc);
  udp.socket.on("error", () => {});
  const message = callMessage([7, 1, 1]);
  for (const _ of range(20)) await udp.exchange(message);
  for (const _ of range(4)) await (await overTcp(onc)).call([7, 1, 1]);
  expect(await workspace.requests()).toHaveLength(5);

  await workers[0].kill("SIGKILL");
  await expect.poll(() => udp.socket.send(message) ?? udp.replies.length).toBeGreaterThan(20);
});

test("a port of the range that another program has, even for UDP alone, is passed over, and works on both once free", async () => {
  const [first] = await freePorts(1);
  const [tcp, udp] = [createServer().listen(first, "127.0.0.1"), createSocket("udp4").bind(first, "127.0.0.1")];
  await Promise.all([once(tcp, "listening"), once(udp, "listening")]);
  const workers = await ownWorkers(["--workspace-ports", `${first}-${first}`]);
  const create = async (worker) => (await worker.post("/api/v1/workspaces", { onc_port: true })).status;
  expect(await create(workers[0])).toBe(429);
  await once(tcp.close(), "close");
  expect(await create(workers[1])).toBe(429);
  await once(udp.close(), "close");
  await expect.poll(() => create(workers[1])).toBe(201);
  bodyOf(await workers[0].get("/readyz"));
  expect(workers[0].output()).not.toContain("failed while");
});

test("a worker that hangs in its turn to write is replaced, and the others go on", async () => {
  const workers = await ownWorkers();
  const [here, there] = await workspaceOn(workers);
  await here.mock({ method: M, times: 1_000_000 });
  let isBusy = true;
  const calling = range(4).map(async () => {
    while (isBusy && (await there.call(M)).code === 0);
  });
  // It is stopped again and again, until that happens in its turn.
  for (let tries = 0; tries < 50 && isRunning(workers[1].pid); tries++) {
    process.kill(workers[1].pid, "SIGCONT");
    await there.call(M);
    process.kill(workers[1].pid, "SIGSTOP");
    expect((await here.call(M)).code).toBe(0);
  }
  isBusy = false;
  await expect.poll(workers[0].output).toContain("A worker ended (SIGKILL)");
  await Promise.all(calling);
});
