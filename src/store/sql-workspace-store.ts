import { setImmediate as nextTurn } from "node:timers/promises";
import type { CallKind, Schema, SchemaFile } from "../engine/catalog.js";
import { stringifyJson } from "../engine/json.js";
import type { MockRecord } from "../engine/mocks/mock.js";
import type { MockSpec } from "../engine/mocks/mock-spec.js";
import { mapInSlices } from "../engine/scheduling.js";
import type {
  Change,
  PortLease,
  StoredWorkspace,
  WorkspaceRecord,
  WorkspaceStore,
} from "../engine/workspaces/store.js";
import { parseStoredJson } from "../files/parse-json.js";
import { type Database, marksFor, type Sql, selectIn } from "./database.js";

const WORKSPACE_COLUMNS = 'id, name, created_at AS "createdAt", expires_at AS "expiresAt", version, seed, port';
const SWEPT_AT_ONCE = 20;

interface MockRow {
  id: string;
  position: number;
  createdAt: number;
  kind: CallKind;
  spec: string;
}

export class SqlWorkspaceStore implements WorkspaceStore {
  readonly isShared: boolean;

  constructor(private readonly database: Database) {
    this.isShared = database.isShared;
  }

  create(record: WorkspaceRecord, maxWorkspaces: number): ReturnType<WorkspaceStore["create"]> {
    const { id, name, createdAt, expiresAt, version, seed, port } = record;
    return this.database.transaction("durable", async (sql) => {
      await sql.lock("new workspace");
      const now = Date.now();
      const [alive] = await sql.all<{ count: number }>(
        "SELECT count(*) AS count FROM workspaces WHERE expires_at > ?",
        [now],
      );
      if ((alive?.count ?? 0) >= maxWorkspaces) return "full";
      if (port !== null)
        await sql.run("UPDATE workspaces SET port = NULL WHERE port = ? AND expires_at <= ?", [port, now]);
      const values = [id, name, createdAt, expiresAt, version, seed, port];
      const inserted = await sql.run(
        `INSERT INTO workspaces (id, name, created_at, expires_at, version, seed, port) VALUES (${marksFor(values)}) ON CONFLICT DO NOTHING`,
        values,
      );
      return inserted === 1 ? "created" : "taken";
    });
  }

  portLeases(): Promise<PortLease[]> {
    return this.database.query(
      'SELECT id, port, expires_at AS "expiresAt" FROM workspaces WHERE port IS NOT NULL AND expires_at > ?',
      [Date.now()],
    );
  }

  list(afterId: string, limit: number, exceptId = ""): Promise<WorkspaceRecord[]> {
    const statement = `SELECT ${WORKSPACE_COLUMNS} FROM workspaces WHERE id > ? AND id <> ? AND expires_at > ? ORDER BY id LIMIT ?`;
    return this.database.query(statement, [afterId, exceptId, Date.now(), limit]);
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

  async load(id: string, sinceVersion = -1): Promise<StoredWorkspace | undefined> {
    const found = await this.database.transaction("read", (sql) => readWorkspace(sql, id, sinceVersion));
    return found && { ...found, mocks: await mapInSlices(found.mocks, toMockRecord) };
  }

  commit(record: WorkspaceRecord, change: Change): Promise<boolean> {
    const { id, name, expiresAt, seed, version } = record;
    return this.database.transaction("durable", async (sql) => {
      await sql.lock(id);
      const updated = await sql.run(
        "UPDATE workspaces SET name = ?, expires_at = ?, seed = ?, version = ? WHERE id = ? AND version = ? AND expires_at > ?",
        [name, expiresAt, seed, version, id, version - 1, Date.now()],
      );
      if (updated === 0) return false;
      if (change.schema) await replaceSchema(sql, id, change.schema);
      if (change.deleteMocks) await sql.run("UPDATE workspaces SET deletion_version = version WHERE id = ?", [id]);
      await writeMocks(sql, record, change);
      return true;
    });
  }

  async sweep(): Promise<void> {
    while (await this.database.transaction("relaxed", deleteSomeExpired)) {
      await this.database.compact();
      await nextTurn();
    }
  }
}

async function readWorkspace(
  sql: Sql,
  id: string,
  sinceVersion: number,
): Promise<(Omit<StoredWorkspace, "mocks"> & { mocks: MockRow[] }) | undefined> {
  const [row] = await sql.all<WorkspaceRecord & { schema_version: number; deletion_version: number }>(
    `SELECT ${WORKSPACE_COLUMNS}, schema_version, deletion_version FROM workspaces WHERE id = ? AND expires_at > ?`,
    [id, Date.now()],
  );
  if (!row) return undefined;
  const { schema_version: schemaVersion, deletion_version: deletionVersion, ...record } = row;
  if (record.version === sinceVersion) return { record, schema: undefined, mocks: [], mockIds: undefined };
  const isWhole = schemaVersion > sinceVersion;
  const mocks = await sql.all<MockRow>(
    'SELECT id, position, created_at AS "createdAt", kind, spec FROM mocks WHERE workspace_id = ? AND version > ? ORDER BY position',
    [id, isWhole ? -1 : sinceVersion],
  );
  if (isWhole) {
    const files = await sql.all<SchemaFile>(
      "SELECT name, source, descriptor FROM schema_files WHERE workspace_id = ? ORDER BY name",
      [id],
    );
    const [stored] = await sql.all<{ warnings: string }>(
      "SELECT schema_warnings AS warnings FROM workspaces WHERE id = ?",
      [id],
    );
    return { record, schema: { files, warnings: JSON.parse(stored?.warnings ?? "[]") }, mocks, mockIds: undefined };
  }
  const remaining =
    deletionVersion > sinceVersion
      ? await sql.all<{ id: string }>("SELECT id FROM mocks WHERE workspace_id = ?", [id])
      : undefined;
  return { record, schema: undefined, mocks, mockIds: remaining && new Set(remaining.map((mock) => mock.id)) };
}

function toMockRecord(row: MockRow): MockRecord {
  return { ...row, spec: parseStoredJson(row.spec) as MockSpec, bytes: Buffer.byteLength(row.spec) };
}

async function replaceSchema(sql: Sql, workspaceId: string, { files, warnings }: Schema): Promise<void> {
  await sql.run("UPDATE workspaces SET schema_version = version, schema_warnings = ? WHERE id = ?", [
    JSON.stringify(warnings),
    workspaceId,
  ]);
  await sql.run("DELETE FROM schema_files WHERE workspace_id = ?", [workspaceId]);
  await sql.runForEach(
    "INSERT INTO schema_files (workspace_id, name, source, descriptor) VALUES (?, ?, ?, ?)",
    files.map(({ name, source, descriptor }) => [workspaceId, name, source, descriptor]),
  );
}

async function writeMocks(
  sql: Sql,
  { id: workspaceId, version }: WorkspaceRecord,
  { deleteMocks = [], deleteScenarios = [], putMocks = [] }: Change,
): Promise<void> {
  if (deleteMocks === "all") {
    for (const table of ["mocks", "scenarios"])
      await sql.run(`DELETE FROM ${table} WHERE workspace_id = ?`, [workspaceId]);
  } else {
    for (const id of deleteMocks)
      await sql.run("DELETE FROM mocks WHERE workspace_id = ? AND id = ?", [workspaceId, id]);
  }
  for (const name of deleteScenarios)
    await sql.run("DELETE FROM scenarios WHERE workspace_id = ? AND name = ?", [workspaceId, name]);
  await sql.runForEach(
    `INSERT INTO mocks (workspace_id, id, position, created_at, kind, spec, version) VALUES (?, ?, ?, ?, ?, ?, ?)
     ON CONFLICT (workspace_id, id) DO UPDATE SET kind = excluded.kind, spec = excluded.spec,
       version = excluded.version, uses = 0, draws = 0`,
    await mapInSlices(putMocks, (mock) => [
      workspaceId,
      mock.id,
      mock.position,
      mock.createdAt,
      mock.kind,
      stringifyJson(mock.spec),
      version,
    ]),
  );
}

async function deleteSomeExpired(sql: Sql): Promise<boolean> {
  const expired = await sql.all<{ id: string }>("SELECT id FROM workspaces WHERE expires_at <= ? LIMIT ?", [
    Date.now(),
    SWEPT_AT_ONCE,
  ]);
  await sql.lock(...expired.map(({ id }) => id));
  for (const { id } of expired) {
    if ((await sql.run("DELETE FROM workspaces WHERE id = ? AND expires_at <= ?", [id, Date.now()])) === 0) continue;
    for (const table of ["mocks", "schema_files", "scenarios", "request_batches", "log_claims"])
      await sql.run(`DELETE FROM ${table} WHERE workspace_id = ?`, [id]);
    await nextTurn();
  }
  return expired.length > 0;
}
