import { setImmediate as nextTurn } from "node:timers/promises";
import type {
  Change,
  PortKey,
  PortLease,
  StoredWorkspace,
  WorkspaceRecord,
  WorkspaceStore,
} from "../engine/workspaces/store.js";
import { workspaceGone } from "../engine/workspaces/workspace-cache.js";
import { type Database, inSteps, marksFor, type Sql, type Step, selectIn } from "./database.js";
import { inPages, keepOnly, putMocks, readMockIds, readMocks, toMockRecords } from "./mock-rows.js";
import { addFiles, dropFilesAfter, pagesOfFiles, readSchema, switchSchema } from "./schema-rows.js";
import { deleteBaseline } from "./sql-baseline-store.js";
import { deleteRecords } from "./sql-records.js";

const WORKSPACE_COLUMNS =
  'id, name, created_at AS "createdAt", expires_at AS "expiresAt", version, seed, port, onc_port AS "oncPort", check_requests';
const PORT_COLUMNS: Record<PortKey, string> = { port: "port", oncPort: "onc_port" };
const SWEPT_AT_ONCE = 20;
const NO_VERSIONS = { from: 0, to: -1 };

type WorkspaceRow = Omit<WorkspaceRecord, "checksRequests"> & { check_requests: number };

const recordOf = ({ check_requests, ...row }: WorkspaceRow): WorkspaceRecord => ({
  ...row,
  checksRequests: check_requests === 1,
});

/** For the jobs that move a workspace's version on, or need it to stand still. */
export const versionKey = (id: string): string => `version of ${id}`;

type OnMocks = Parameters<WorkspaceStore["load"]>[2];

export class SqlWorkspaceStore implements WorkspaceStore {
  readonly isShared: boolean;

  constructor(private readonly database: Database) {
    this.isShared = database.isShared;
  }

  create(record: WorkspaceRecord, maxWorkspaces: number): ReturnType<WorkspaceStore["create"]> {
    const { id, name, createdAt, expiresAt, version, seed, port, oncPort } = record;
    return this.database.transaction("durable", async (sql) => {
      await sql.lock("new workspace");
      const now = Date.now();
      const [alive] = await sql.all<{ count: number }>(
        "SELECT count(*) AS count FROM workspaces WHERE expires_at > ?",
        [now],
      );
      if ((alive?.count ?? 0) >= maxWorkspaces) return "full";
      for (const number of [port, oncPort].filter((each) => each !== null))
        if (!(await freePort(sql, number, now))) return "taken";
      const values = [id, name, createdAt, expiresAt, version, seed, port, oncPort, Number(record.checksRequests)];
      const inserted = await sql.run(
        `INSERT INTO workspaces (id, name, created_at, expires_at, version, seed, port, onc_port, check_requests) VALUES (${marksFor(values)}) ON CONFLICT DO NOTHING`,
        values,
      );
      return inserted === 1 ? "created" : "taken";
    });
  }

  portLeases(): Promise<PortLease[]> {
    const parts = Object.entries(PORT_COLUMNS).map(
      ([key, column]) =>
        `SELECT id, '${key}' AS key, ${column} AS port, expires_at AS "expiresAt" FROM workspaces WHERE ${column} IS NOT NULL AND expires_at > ?`,
    );
    return this.database.query(
      parts.join(" UNION ALL "),
      parts.map(() => Date.now()),
    );
  }

  async list(afterId: string, limit: number, exceptId = ""): Promise<WorkspaceRecord[]> {
    const statement = `SELECT ${WORKSPACE_COLUMNS} FROM workspaces WHERE id > ? AND id <> ? AND expires_at > ? ORDER BY id LIMIT ?`;
    return (await this.database.query<WorkspaceRow>(statement, [afterId, exceptId, Date.now(), limit])).map(recordOf);
  }

  async versions(ids: Iterable<string>): Promise<Map<string, number>> {
    const all: Sql["all"] = (statement, params) => this.database.query(statement, params);
    const rows = await selectIn<{ id: string; version: number }>(
      { all },
      "SELECT id, version FROM workspaces WHERE id IN (*)",
      [],
      ids,
    );
    return new Map(rows.map(({ id, version }) => [id, version]));
  }

  load(id: string, sinceVersion: number, onMocks: OnMocks): Promise<StoredWorkspace | undefined> {
    return inSteps(this.database, versionKey(id), "read", (step) => readWorkspace(step, id, sinceVersion, onMocks));
  }

  /** New files and mocks go in ahead of the change, and deleted mocks go out after it. Their versions keep both out of sight. */
  commit(record: WorkspaceRecord, change: Change): Promise<boolean> {
    const { id, version } = record;
    return inSteps(this.database, versionKey(id), "relaxed", async (step) => {
      const before = await step((sql) => lockAtVersion(sql, id, version - 1));
      if (!before) return false;
      if (before.hasStrays) {
        await keepOnly(step, id, { from: before.since, to: version - 1 });
        await step((sql) => dropFilesAfter(sql, id, version - 1));
      }
      const writeAhead = (write: (sql: Sql) => Promise<void>): Promise<void> =>
        step((sql) => noteStrays(sql, id, true).then(() => write(sql)));
      for (const files of pagesOfFiles(change.schema?.files ?? []))
        await writeAhead((sql) => addFiles(sql, id, version, files));
      const [last = [], ...ahead] = inPages(change.addMocks);
      for (const mocks of ahead) await writeAhead((sql) => putMocks(sql, id, version, mocks));
      await step((sql) => writeChange(sql, record, { ...change, addMocks: last }), "durable");
      if (change.deleteMocks !== "all") return true;
      try {
        await keepOnly(step, id, { from: version, to: version });
        await step((sql) => noteStrays(sql, id, false));
      } catch (error) {
        // Where each step is a transaction, the change is made, and the next one tidies up.
        if (!this.database.hasOneWriter) throw error;
      }
      return true;
    });
  }

  async sweep(): Promise<void> {
    const { database } = this;
    const findExpired = (): Promise<{ id: string }[]> =>
      database.query("SELECT id FROM workspaces WHERE expires_at <= ? LIMIT ?", [Date.now(), SWEPT_AT_ONCE]);
    for (let expired = await findExpired(); expired.length > 0; expired = await findExpired()) {
      for (const { id } of expired)
        await inSteps(database, versionKey(id), "relaxed", (step) => deleteExpired(step, id));
      await database.compact();
      await nextTurn();
    }
  }
}

/** Takes it from a workspace that has expired. False if a living one has it. */
async function freePort(sql: Sql, port: number, now: number): Promise<boolean> {
  for (const column of Object.values(PORT_COLUMNS)) {
    await sql.run(`UPDATE workspaces SET ${column} = NULL WHERE ${column} = ? AND expires_at <= ?`, [port, now]);
    if ((await sql.all(`SELECT 1 FROM workspaces WHERE ${column} = ?`, [port])).length > 0) return false;
  }
  return true;
}

async function readWorkspace(
  step: Step,
  id: string,
  sinceVersion: number,
  onMocks: OnMocks,
): Promise<StoredWorkspace | undefined> {
  const [row] = await step((sql) =>
    sql.all<WorkspaceRow & { schema_version: number; deletion_version: number; mocks_since: number }>(
      `SELECT ${WORKSPACE_COLUMNS}, schema_version, deletion_version, mocks_since FROM workspaces WHERE id = ? AND expires_at > ?`,
      [id, Date.now()],
    ),
  );
  if (!row) return undefined;
  const { schema_version: schemaVersion, deletion_version: deletionVersion, mocks_since: since, ...own } = row;
  const record = recordOf(own);
  if (record.version === sinceVersion) return { record, schema: undefined, mocks: [], mockIds: undefined };
  const isWhole = schemaVersion > sinceVersion;
  const versions = { from: since, to: record.version };
  const changed = isWhole ? versions : { ...versions, from: Math.max(since, sinceVersion + 1) };
  return {
    record,
    mocks: toMockRecords(await readMocks(step, id, changed, onMocks)),
    schema: isWhole ? await step((sql) => readSchema(sql, id, record.version)) : undefined,
    mockIds: !isWhole && deletionVersion > sinceVersion ? await readMockIds(step, id, versions) : undefined,
  };
}

/** Undefined if the workspace has expired, or has another version. */
async function lockAtVersion(
  sql: Sql,
  id: string,
  version: number,
): Promise<{ since: number; hasStrays: number } | undefined> {
  await sql.lock(id);
  const [row] = await sql.all<{ since: number; hasStrays: number }>(
    'SELECT mocks_since AS since, has_strays AS "hasStrays" FROM workspaces WHERE id = ? AND version = ? AND expires_at > ?',
    [id, version, Date.now()],
  );
  return row;
}

async function noteStrays(sql: Sql, id: string, hasStrays: boolean): Promise<void> {
  await sql.run("UPDATE workspaces SET has_strays = ? WHERE id = ?", [Number(hasStrays), id]);
}

async function writeChange(sql: Sql, record: WorkspaceRecord, change: Change): Promise<void> {
  const { id, name, expiresAt, seed, checksRequests, version } = record;
  const { deleteMocks = [], deleteScenarios = [] } = change;
  const updated = await sql.run(
    "UPDATE workspaces SET name = ?, expires_at = ?, seed = ?, check_requests = ?, version = ?, has_strays = ? WHERE id = ? AND expires_at > ?",
    [name, expiresAt, seed, Number(checksRequests), version, Number(deleteMocks === "all"), id, Date.now()],
  );
  if (updated === 0) throw workspaceGone();
  if (change.schema) await switchSchema(sql, id, version, change.schema);
  if (change.deleteMocks) await sql.run("UPDATE workspaces SET deletion_version = version WHERE id = ?", [id]);
  if (deleteMocks === "all") {
    await sql.run("UPDATE workspaces SET mocks_since = version WHERE id = ?", [id]);
    await sql.run("DELETE FROM scenarios WHERE workspace_id = ?", [id]);
  } else {
    for (const mockId of deleteMocks)
      await sql.run("DELETE FROM mocks WHERE workspace_id = ? AND id = ?", [id, mockId]);
  }
  for (const scenario of deleteScenarios)
    await sql.run("DELETE FROM scenarios WHERE workspace_id = ? AND name = ?", [id, scenario]);
  for (const mocks of inPages([...change.addMocks, ...change.replaceMocks])) await putMocks(sql, id, version, mocks);
}

async function deleteExpired(step: Step, id: string): Promise<void> {
  const isExpired = await step(async (sql) => {
    await sql.lock(id);
    // A clock that is set back must not bring half of it back to life.
    return (
      (await sql.run("UPDATE workspaces SET expires_at = 0 WHERE id = ? AND expires_at <= ?", [id, Date.now()])) > 0
    );
  });
  if (!isExpired) return;
  await keepOnly(step, id, NO_VERSIONS);
  await deleteRecords(step, id);
  await deleteBaseline(step, id);
  await step(async (sql) => {
    await sql.run("DELETE FROM workspaces WHERE id = ?", [id]);
    for (const table of ["mocks", "schema_files", "scenarios", "collections", "request_batches", "log_claims"])
      await sql.run(`DELETE FROM ${table} WHERE workspace_id = ?`, [id]);
  });
}
