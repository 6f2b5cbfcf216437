// Databases that a release wrote, which are never edited: every later version must open them whole.
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { expect, test } from "vitest";
import { databasePath } from "../support/folder.js";
import { BYTES } from "../support/grpc.js";
import { plainService } from "../support/protos.js";
import { freshDatabase, ownServer } from "../support/server.js";

/** Gives the database, its workspace's id, and what the release answered at each of that workspace's routes. */
async function restore(format) {
  const fixture = (extension) => join(import.meta.dirname, `../fixtures/database-${format}.${extension}`);
  const { sqlite, postgres } = JSON.parse(readFileSync(fixture("json"), "utf8"));
  const url = await freshDatabase();
  if (url === ":memory:") {
    const db = databasePath();
    copyFileSync(fixture("sqlite"), db);
    return { db, ...sqlite };
  }
  const client = new pg.Client(url);
  await client.connect();
  await client.query(readFileSync(fixture("sql"), "utf8")).finally(() => client.end());
  return { db: url, ...postgres };
}

test("a database of format 4 opens whole, and goes on from where it was", async () => {
  const { db, id, seen } = await restore(4);
  const workspace = (await ownServer({ db })).workspaceById(id);
  for (const [path, body] of Object.entries(seen)) expect((await workspace.get(path)).body, path).toEqual(body);

  expect((await workspace.call("/door.Door/Push")).response).toEqual({ was: "open" });
  const { body } = await workspace.post("/schemas", { files: { "more.proto": plainService("more") } });
  expect(body.files).toEqual([...seen["/schemas"].files, "more.proto"].sort());
  expect([...(await workspace.call("/lab.Lab/Get", [], { codec: BYTES })).response]).toEqual([8, 7]);
});
