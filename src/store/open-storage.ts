import { randomUUID } from "node:crypto";
import { type ErrorReporter, StubwireError } from "../base/errors.js";
import { NO_PEERS, type Peers } from "../engine/workspaces/peers.js";
import type { Database } from "./database.js";
import { migrate } from "./migrate.js";
import type { SharedFile } from "./sqlite.js";

/** More than an ordinary write takes, since a tiny one can still fit on a disk that refuses those. */
const PROBE = "x".repeat(64 * 1024);

/** A migrated database, and the other servers that use it. */
export interface Storage {
  readonly database: Database;
  readonly peers: Peers;
  /** Starts hearing the peers. Call it once their questions can be answered. */
  join(): Promise<void>;
  /** Throws unless a write would succeed now. */
  checkReady(): Promise<void>;
  close(): Promise<void>;
}

/** The other processes of this server. On PostgreSQL they are replicas like any other, and need none of this. */
export interface Siblings extends SharedFile {
  readonly peers: Peers;
}

export async function openStorage(location: string, report: ErrorReporter, siblings?: Siblings): Promise<Storage> {
  const isPostgres = /^postgres(ql)?:\/\//.test(location);
  if (!isPostgres && /^\w{2,}:\/\//.test(location))
    throw new StubwireError("cannot_start", "--db takes a file, :memory: or a postgres:// URL");
  const database = isPostgres
    ? await (await import("./postgres.js")).openPostgres(location)
    : (await import("./sqlite.js")).openSqlite(location, siblings);
  try {
    await migrate(database);
  } catch (error) {
    await database.close();
    throw error instanceof StubwireError
      ? error
      : new StubwireError("cannot_start", `Cannot set up the database: ${(error as Error).message}`);
  }
  const peers = isPostgres
    ? new (await import("./postgres-peers.js")).PostgresPeers(location, database, report)
    : undefined;
  return {
    database,
    peers: peers ?? siblings?.peers ?? NO_PEERS,
    join: async () => peers?.connect(),
    async checkReady() {
      if (peers && !peers.isConnected) throw new StubwireError("unavailable", "The database is not available");
      // A full disk or a read-only standby still answers reads.
      await database.transaction("relaxed", async (sql) => {
        const id = randomUUID();
        await sql.run("INSERT INTO parcels (id, created_at, body) VALUES (?, ?, ?)", [id, Date.now(), PROBE]);
        await sql.run("DELETE FROM parcels WHERE id = ?", [id]);
      });
    },
    async close() {
      await peers?.close();
      await database.close();
    },
  };
}
