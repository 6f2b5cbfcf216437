import { execFileSync } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { databasePath } from "../support/folder.js";
import { startPostgres } from "./postgres.js";
import { followLog, ownReplica, startPair, workspaceOn } from "./replicas.js";
import { expectAllServed, NUMBERED, startWriters } from "./writers.js";

const statusOf = (server, path) => async () => (await server.get(path)).status;

function expectClearRefusals({ refusals }) {
  expect(refusals).not.toEqual([]);
  for (const { status, body } of refusals) {
    expect({ status, ...body.error }).toEqual({
      status: 503,
      code: "unavailable",
      message: expect.stringContaining("The database is not available"),
    });
  }
}

test.each(["fast", "immediate"])("replicas ride out PostgreSQL's %s shutdown and restart", async (mode) => {
  const postgres = await startPostgres();
  onTestFinished(postgres.remove);
  const replicas = await startPair(postgres.url, [], ownReplica);
  const [here, there] = await workspaceOn(replicas);
  const entries = await followLog(there);
  const writers = startWriters(here);
  await writers.untilAcknowledged(30);

  await postgres.stop(mode);
  await expect.poll(() => writers.refusals.length).toBeGreaterThan(10);
  for (const replica of replicas) {
    expect((await replica.get("/readyz")).status).toBe(503);
    expect((await replica.get("/healthz")).status).toBe(200);
  }
  expect((await there.call(NUMBERED, { n: 0 })).code).toBe(14);

  await postgres.start();
  for (const replica of replicas) await expect.poll(statusOf(replica, "/readyz")).toBe(200);
  await writers.untilAcknowledged(30);
  await writers.stop();
  expectClearRefusals(writers);
  await here.call(NUMBERED, { after: true });
  expect((await there.requests())[0].request).toEqual({ after: true });
  await expect.poll(() => entries.at(-1)?.request).toEqual({ after: true });
  for (const workspace of [here, there]) await expectAllServed(workspace, writers.acknowledged);
});

test("a server rides out SQLite's files being unable to grow", async () => {
  const db = databasePath();
  const server = await ownReplica(db);
  // This fails writes as a full disk does, and needs no right to mount one.
  const limitFileSize = (bytes) => execFileSync("prlimit", ["--pid", String(server.pid), `--fsize=${bytes}:`]);
  const workspace = await server.workspace();
  limitFileSize(1024 * 1024);
  const writers = startWriters(workspace);

  await expect.poll(() => writers.refusals.length).toBeGreaterThan(10);
  expect((await server.get("/readyz")).status).toBe(503);
  expect((await server.get("/healthz")).status).toBe(200);
  expect((await workspace.call(NUMBERED, { n: 0 })).response).toEqual({ n: 0 });
  expect((await workspace.get("/mocks")).status).toBe(200);

  limitFileSize("unlimited");
  await writers.untilAcknowledged(30);
  await writers.stop();
  expectClearRefusals(writers);
  expect((await server.get("/readyz")).status).toBe(200);
  expect(await workspace.requests()).toMatchObject([{ request: { n: 0 } }]);
  await server.stop("SIGKILL");
  await expectAllServed((await ownReplica(db)).workspaceById(workspace.id), writers.acknowledged);
});
