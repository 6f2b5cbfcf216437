import { setImmediate as nextTurn } from "node:timers/promises";
import type { CallKind, SchemaFile } from "../engine/catalog.js";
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
import { type Database, marksFor, type Sql } from "./database.js";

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
  constructor(private readonly database: Database) {}

  create(record: WorkspaceRecord, maxWorkspaces: number): ReturnType<WorkspaceStore["create"]> {
    const { id, name, createdAt, expiresAt, version, seed, port } = record;
    return this.database.transaction("durable", async (sql) => {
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
    return this.database.transaction("read", (sql) =>
      sql.all<PortLease>(
        'SELECT id, port, expires_at AS "expiresAt" FROM workspaces WHERE port IS NOT NULL AND expires_at > ?',
        [Date.now()],
      ),
    );
  }

  async load(id: string): Promise<StoredWorkspace | undefined> {
    const found = await this.database.transaction("read", async (sql) => {
      const [record] = await sql.all<WorkspaceRecord>(
        `SELECT ${WORKSPACE_COLUMNS} FROM workspaces WHERE id = ? AND expires_at > ?`,
        [id, Date.now()],
      );
      if (!record) return undefined;
      const mocks = await sql.all<MockRow>(
        'SELECT id, position, created_at AS "createdAt", kind, spec FROM mocks WHERE workspace_id = ? ORDER BY position',
        [id],
      );
      const schemaFiles = await sql.all<SchemaFile>(
        "SELECT name, source, descriptor FROM schema_files WHERE workspace_id = ? ORDER BY name",
        [id],
      );
      return { record, schemaFiles, mocks };
    });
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
      if (change.schemaFiles) await replaceSchemaFiles(sql, id, change.schemaFiles);
      await writeMocks(sql, id, change);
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

function toMockRecord(row: MockRow): MockRecord {
  return { ...row, spec: parseStoredJson(row.spec) as MockSpec, bytes: Buffer.byteLength(row.spec) };
}

async function replaceSchemaFiles(sql: Sql, workspaceId: string, files: readonly SchemaFile[]): Promise<void> {
  await sql.run("DELETE FROM schema_files WHERE workspace_id = ?", [workspaceId]);
  await sql.runForEach(
    "INSERT INTO schema_files (workspace_id, name, source, descriptor) VALUES (?, ?, ?, ?)",
    files.map(({ name, source, descriptor }) => [workspaceId, name, source, descriptor]),
  );
}

async function writeMocks(
  sql: Sql,
  workspaceId: string,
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
    `INSERT INTO mocks (workspace_id, id, position, created_at, kind, spec) VALUES (?, ?, ?, ?, ?, ?)
     ON CONFLICT (workspace_id, id) DO UPDATE SET kind = excluded.kind, spec = excluded.spec, uses = 0, draws = 0`,
    await mapInSlices(putMocks, (mock) => [
      workspaceId,
      mock.id,
      mock.position,
      mock.createdAt,
      mock.kind,
      stringifyJson(mock.spec),
    ]),
  );
}

async function deleteSomeExpired(sql: Sql): Promise<boolean> {
  const expired = await sql.all<{ id: string }>("SELECT id FROM workspaces WHERE expires_at <= ? LIMIT ?", [
    Date.now(),
    SWEPT_AT_ONCE,
  ]);
  for (const { id } of expired) {
    await sql.run("DELETE FROM workspaces WHERE id = ?", [id]);
    for (const table of ["mocks", "schema_files", "scenarios", "requests"])
      await sql.run(`DELETE FROM ${table} WHERE workspace_id = ?`, [id]);
    await nextTurn();
  }
  return expired.length > 0;
}
