import { writeFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { loadSqlite } from "../../src/store/load-sqlite.js";
import { databasePath } from "../support/folder.js";
import { GrpcClient } from "../support/grpc.js";
import { builtCli, run, SERVE, spawnServer } from "../support/process.js";

const Sqlite = loadSqlite();
const M = "/a.S/M";

async function serve(flags, options) {
  const server = await spawnServer(flags, options);
  onTestFinished(() => server.stop("SIGKILL"));
  return server;
}

function clientOf(server, workspace) {
  const client = new GrpcClient(server.grpcEndpoint);
  onTestFinished(() => client.close());
  return client.withMetadata({ "workspace-id": workspace.id });
}

async function expectOneLineFailure(flags, message) {
  const { code, stderr } = await run([...builtCli, ...SERVE, ...flags]);
  expect(stderr).toContain(message);
  expect(stderr.trim().split("\n")).toHaveLength(1);
  expect(code).toBe(1);
}

describe("starting", () => {
  test.each([
    [["--http-port", "eighty"], "port from 0 to 65535"],
    [["--htp-port", "1"], "Did you mean --http-port?"],
    [["--max-body-bytes", "lots"], "such as 65536"],
  ])("%j is one clear line", (flags, message) => expectOneLineFailure(flags, message));

  test("a busy port is one clear line", async () => {
    const { httpUrl, grpcEndpoint } = await serve();
    await expectOneLineFailure(["--http-port", new URL(httpUrl).port], "in use; choose another with --http-port");
    await expectOneLineFailure(["--grpc-port", grpcEndpoint.split(":")[1]], "in use; choose another with --grpc-port");
  });

  test("a flag can come from the environment", async () => {
    const server = await serve([], { env: { STUBWIRE_MAX_TTL_HOURS: "1" } });
    expect((await server.post("/api/v1/workspaces", { ttl_hours: 2 })).status).toBe(400);
  });
});

describe("a database is refused", () => {
  test("while another server uses it", async () => {
    const db = databasePath();
    await serve(["--db", db]);
    await expectOneLineFailure(["--db", db], "another Stubwire server is using it");
  });

  test("if a newer version wrote it", async () => {
    const db = databasePath();
    await (await serve(["--db", db])).stop();
    new Sqlite(db).exec("INSERT INTO migrations VALUES (999)").close();
    await expectOneLineFailure(["--db", db], "newer Stubwire");
  });

  test("if it is another program's, or no database", async () => {
    const [foreign, text] = [databasePath(), databasePath()];
    new Sqlite(foreign).exec("CREATE TABLE customers (id)").close();
    writeFileSync(text, "just some notes");
    await expectOneLineFailure(["--db", foreign], "belongs to another program");
    await expectOneLineFailure(["--db", text], "not a database");
  });
});

test("after kill -9 in the middle of writes, every acknowledged mock is there, and no half of a batch", async () => {
  const db = databasePath();
  const first = await serve(["--db", db]);
  const workspace = await first.workspace();
  const acknowledged = [];
  const writers = Array.from({ length: 8 }, async () => {
    for (let round = 0; round < 1000; round++) {
      const response = await workspace
        .post("/mocks", Array(5).fill({ method: M, response: { ok: true } }))
        .catch(() => {});
      if (!response) return "cut off";
      acknowledged.push(...response.body.mocks.map(({ mock_id }) => mock_id));
      if (acknowledged.length >= 500) first.stop("SIGKILL");
    }
  });
  expect(await Promise.all(writers)).toEqual(Array(8).fill("cut off"));

  const second = await serve(["--db", db]);
  const { mocks } = (await second.workspaceById(workspace.id).get("/mocks")).body;
  expect(mocks.map(({ mock_id }) => mock_id)).toEqual(expect.arrayContaining(acknowledged));
  expect(mocks.length % 5).toBe(0);
  expect((await clientOf(second, workspace).call(M)).response).toEqual({ ok: true });
});

test("SIGTERM lets a call finish, ends one that would not, writes the log out and exits 0", async () => {
  const db = databasePath();
  const first = await serve(["--db", db, "--drain-ms", "2500"]);
  const workspace = await first.workspace();
  await workspace.mock([
    { method: M, delay_ms: 500 },
    { method: "/a.S/Slow", delay_ms: 600_000 },
  ]);
  const client = clientOf(first, workspace);
  const calls = [client.call(M), client.call("/a.S/Slow")];
  await expect.poll(() => workspace.requests("?matched=true")).toHaveLength(2);
  expect(await first.stop()).toBe(0);
  expect((await Promise.all(calls)).map(({ code }) => code)).toEqual([0, 14]);
  expect(first.output()).not.toContain(workspace.id);

  const reopened = (await serve(["--db", db])).workspaceById(workspace.id);
  expect((await reopened.requests()).map(({ status }) => status.name)).toEqual(["UNAVAILABLE", "OK"]);
  expect((await reopened.get("/mocks")).body.mocks.map(({ call_count }) => call_count)).toEqual([1, 1]);
});

test("the sweeper frees all that an expired workspace stored", async () => {
  const db = databasePath();
  const server = await serve(["--db", db]);
  const workspace = await server.workspace();
  await workspace.mock({ method: M });
  await clientOf(server, workspace).call(M);
  await workspace.requests();
  const reader = new Sqlite(db, { readonly: true });
  onTestFinished(() => reader.close());
  const rows = () =>
    ["workspaces", "mocks", "request_batches"].map((table) =>
      reader.prepare(`SELECT count(*) FROM ${table}`).pluck().get(),
    );
  expect(rows()).toEqual([1, 1, 1]);
  await workspace.patch("", { ttl_hours: 0.00001 });
  await expect.poll(rows).toEqual([0, 0, 0]);
});
