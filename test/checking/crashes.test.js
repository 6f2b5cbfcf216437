// What a server that dies leaves behind.
import { once } from "node:events";
import { expect, test } from "vitest";
import { startServer } from "../../src/sdk/index.js";
import { loadSqlite } from "../../src/store/load-sqlite.js";
import { ownReplica } from "../hosting/replicas.js";
import { databasePath } from "../support/folder.js";
import { listOf } from "../support/heavy.js";
import { ownServer, startServer as startOwn } from "../support/server.js";
import { SHOP_FILES, shopWorkspace } from "../support/shop.js";
import { verdictOf } from "../support/verdict.js";

const Sqlite = loadSqlite();
const [M, CHAT] = ["/a.S/M", "/a.S/Chat"];
const MOCKS = [{ method: M }, { method: CHAT, kind: "bidi_stream", response: {} }];
const NEVER = { count: { exactly: 0 } };

test.each([
  ["SIGKILL", "uncertain"],
  ["SIGTERM", true],
])("after %s, that a method was never called is %s", async (signal, verdict) => {
  const db = databasePath();
  const first = await ownReplica(db);
  const [busy, idle] = [await first.workspace(), await first.workspace()];
  await busy.mock(MOCKS);
  const open = busy.open(CHAT);
  open.send({ n: 1 });
  await once(open.stream, "data");
  expect(await busy.requests()).toMatchObject([{ status: null }]);
  await busy.call(M);
  process.kill(first.pid, signal);
  await open.done;
  await first.stop(signal === "SIGKILL" ? signal : 0);

  const second = await ownServer({ db });
  const workspace = second.workspaceById(busy.id);
  expect(await verdictOf(workspace, M, NEVER)).not.toBe(true);
  expect(await verdictOf(workspace, "/a.S/Other", NEVER)).toBe(verdict);
  expect(await verdictOf(workspace, CHAT, { match_stream: { $size: 1 } })).toBe(verdict);
  expect(await verdictOf(workspace, CHAT, { match_conditions: { n: 1 } })).toBe(true);
  expect(await workspace.requests(`?method=${CHAT}`)).toMatchObject([{ status: { name: "UNAVAILABLE" } }]);
  expect(await verdictOf(second.workspaceById(idle.id), M, NEVER)).toBe(true);
  await workspace.post("/reset");
  expect(await verdictOf(workspace, M, NEVER)).toBe(true);
});

test("a large batch that is killed halfway leaves none of its mocks, then or after the next change", async () => {
  const db = databasePath();
  const first = await ownReplica(db);
  const killed = await first.workspace();
  await killed.mock({ method: M, name: "kept" });
  const reader = new Sqlite(db, { readonly: true });
  const rows = () => reader.prepare("SELECT count(*) FROM mocks").pluck().get();
  killed
    .post(
      "/mocks",
      listOf(30_000, (id) => ({ method: M, match_conditions: { id } })),
    )
    .catch(() => {});
  await expect.poll(rows, { interval: 1 }).toBeGreaterThan(1);
  await first.stop("SIGKILL");
  expect(rows()).toBeLessThan(30_001);

  const workspace = (await ownServer({ db })).workspaceById(killed.id);
  expect((await workspace.get("/mocks")).body.mocks).toMatchObject([{ name: "kept" }]);
  await workspace.mock({ method: M });
  expect(rows()).toBe(2);
  reader.close();
});

test("the files of an upload that was killed halfway never join the schema", async () => {
  const db = databasePath();
  const first = await ownReplica(db);
  const { id } = await shopWorkspace(first);
  await first.stop();
  const writer = new Sqlite(db);
  writer.exec(`UPDATE workspaces SET has_strays = 1;
    INSERT INTO schema_files SELECT id, 'half.proto', NULL, x'0a0a68616c662e70726f746f', version + 1 FROM workspaces`);
  writer.close();
  for (const _ of ["at once", "after the next change"]) {
    const server = await startOwn({ db });
    const workspace = server.workspaceById(id);
    expect((await workspace.get("/schemas")).body.files).toEqual(Object.keys(SHOP_FILES));
    await workspace.mock({ method: M });
    await server.stop();
  }
});

test("a start that fails releases its database", async () => {
  const db = databasePath();
  await expect(startServer({ db, allowUpstream: "x:1" })).rejects.toThrow("allowUpstream must be a list");
  await expect(startServer({ db, mocks: "no-such-file.json" })).rejects.toThrow("no-such-file.json");
  const server = await startServer({ db });
  expect(server.httpUrl).toMatch(/^http:/);
  await server.close();
});
