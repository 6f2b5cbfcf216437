import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { openPostgres } from "../../src/store/postgres.js";
import { freshDatabase } from "../support/server.js";
import { behindPgBouncer } from "./pgbouncer.js";
import { followLog, ownReplica, startPair, workspaceOn } from "./replicas.js";

const M = "/a.S/M";

async function query(url, statement) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(statement).finally(() => client.end())).rows;
}

async function setting(url, name) {
  const database = await openPostgres(url);
  onTestFinished(() => database.close());
  return (await database.query("SELECT current_setting(?) AS value", [name]))[0].value;
}

test("replicas find and hear each other through PgBouncer, and stop counting one that is gone", async () => {
  const direct = await freshDatabase();
  const pooled = await behindPgBouncer(direct);
  const replicas = await startPair(pooled, [], ownReplica);
  const [here, there] = await workspaceOn(replicas);
  await here.mock({ method: M });
  const entries = await followLog(here);
  expect((await there.call(M)).code).toBe(0);
  expect((await here.post("/verify", { method: M, count: { exactly: 1 } })).status).toBe(200);
  await expect.poll(() => entries.length).toBeGreaterThan(0);

  const sessions = (condition) =>
    query(direct, `SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND ${condition}`);
  const listeners = () => sessions("starts_with(application_name, 'stubwire_')");
  const pids = (await listeners()).map(({ pid }) => pid);
  expect(pids).toHaveLength(2);
  await replicas[1].stop("SIGKILL");
  await expect.poll(listeners).toHaveLength(1);
  // PgBouncer has kept the dead replica's connection, and gives it to the next.
  expect(await sessions(`pid IN (${pids})`)).toHaveLength(2);
  const successor = (await ownReplica(pooled)).workspaceById(here.id);
  expect((await successor.call(M)).code).toBe(0);
  expect(await listeners()).toHaveLength(2);
  expect((await here.get("/requests")).body.requests).toHaveLength(2);
});

test("a frozen replica's transaction is ended, also through PgBouncer, after a time that the URL may set", async () => {
  const [db, name] = [await freshDatabase(), "idle_in_transaction_session_timeout"];
  expect(await setting(await behindPgBouncer(db), name)).toBe("30s");
  expect(await setting(`${db}?${name}=7000`, name)).toBe("7s");
});

test.each(["serializable", "repeatable read"])("a database whose default isolation is %s works", async (level) => {
  const db = await freshDatabase();
  await query(db, `ALTER DATABASE ${new URL(db).pathname.slice(1)} SET default_transaction_isolation = '${level}'`);
  expect(await setting(db, "transaction_isolation")).toBe("read committed");

  const workspaces = await workspaceOn(await startPair(db, [], ownReplica));
  await workspaces[0].mock({ method: M, times: 150 });
  const callTenTimes = async (workspace) => {
    const codes = [];
    while (codes.length < 10) codes.push((await workspace.call(M)).code);
    return codes;
  };
  const codes = (
    await Promise.all(Array.from({ length: 20 }, (_, index) => callTenTimes(workspaces[index % 2])))
  ).flat();
  expect(codes.toSorted()).toEqual([...Array(150).fill(0), ...Array(50).fill(12)]);
});
