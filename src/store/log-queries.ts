import type { LogFilter, LogPage } from "../engine/calls/call-log.js";
import type { CallOutcome } from "../engine/calls/method-stats.js";
import type { Limits } from "../engine/limits.js";
import { type Sql, type SqlValue, selectIn } from "./database.js";

export interface LogRow {
  readonly id: string;
  readonly bytes: number;
  readonly startedAt: number;
  readonly method: string;
  readonly traceId: string | null;
  /** With spaces between them. */
  readonly mockIds: string;
  readonly matched: boolean;
  readonly statusCode: number | null;
  readonly entry: string;
  readonly durationMs: number | null;
}

/** What one workspace has to write. */
export interface LogWrite {
  readonly workspaceId: string;
  readonly inserts: readonly LogRow[];
  /** Calls that were written while open. One that was cleared or pushed out since stays out. */
  readonly updates: readonly LogRow[];
  readonly counts: ReadonlyMap<string, number>;
  /** Calls that never reached the database. */
  readonly dropped: number;
}

export async function writeLog(sql: Sql, writes: readonly LogWrite[]): Promise<void> {
  const ids = writes.map(({ workspaceId }) => workspaceId);
  await sql.lock(...ids);
  const existing = await selectIn<{ id: string }>(sql, "SELECT id FROM workspaces WHERE id IN (*)", [], ids);
  const existingIds = new Set(existing.map(({ id }) => id));
  const inserts: SqlValue[][] = [];
  const updates: SqlValue[][] = [];
  const counts: SqlValue[][] = [];
  for (const write of writes) {
    const { workspaceId } = write;
    if (!existingIds.has(workspaceId)) continue;
    for (const row of write.inserts) inserts.push(valuesOf(workspaceId, row));
    for (const row of write.updates) updates.push(valuesOf(workspaceId, row));
    for (const [mockId, count] of write.counts) counts.push([workspaceId, mockId, count]);
    await addDropped(sql, workspaceId, write.dropped);
  }
  await sql.runForEach(
    `INSERT INTO requests (workspace_id, id, bytes, started_at, method, trace_id, mock_ids, matched, status_code, entry, duration_ms)
     VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING`,
    inserts,
  );
  await sql.runForEach(
    `UPDATE requests SET bytes = CAST(v.column3 AS INTEGER), method = v.column5, mock_ids = v.column7,
       matched = CAST(v.column8 AS INTEGER), status_code = CAST(v.column9 AS INTEGER), entry = v.column10,
       duration_ms = CAST(v.column11 AS DOUBLE PRECISION)
     FROM (VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)) AS v WHERE workspace_id = v.column1 AND id = v.column2`,
    updates,
  );
  await sql.runForEach(
    `UPDATE mocks SET call_count = call_count + CAST(v.column3 AS BIGINT)
     FROM (VALUES (?, ?, ?)) AS v WHERE workspace_id = v.column1 AND id = v.column2`,
    counts,
  );
}

function valuesOf(workspaceId: string, row: LogRow): SqlValue[] {
  const { id, bytes, startedAt, method, traceId, mockIds, matched, statusCode, entry, durationMs } = row;
  return [workspaceId, id, bytes, startedAt, method, traceId, mockIds, matched ? 1 : 0, statusCode, entry, durationMs];
}

async function addDropped(sql: Sql, workspaceId: string, count: number): Promise<void> {
  if (count === 0) return;
  await sql.run("UPDATE workspaces SET dropped_requests = dropped_requests + ? WHERE id = ?", [count, workspaceId]);
}

/** Deletes the oldest calls until the log is within both of its caps. */
export async function trimLog(sql: Sql, workspaceId: string, { maxLogCalls, maxLogBytes }: Limits): Promise<void> {
  const deleteThrough = async (newestToGo: string, bound: number): Promise<number> => {
    const [row] = await sql.all<{ id: string }>(newestToGo, [workspaceId, bound]);
    return row ? sql.run("DELETE FROM requests WHERE workspace_id = ? AND id <= ?", [workspaceId, row.id]) : 0;
  };
  let deleted = await deleteThrough(
    "SELECT id FROM requests WHERE workspace_id = ? ORDER BY id DESC LIMIT 1 OFFSET ?",
    maxLogCalls,
  );
  const [size] = await sql.all<{ bytes: number | null }>(
    "SELECT sum(bytes) AS bytes FROM requests WHERE workspace_id = ?",
    [workspaceId],
  );
  if ((size?.bytes ?? 0) > maxLogBytes) {
    deleted += await deleteThrough(
      `SELECT id FROM (SELECT id, sum(bytes) OVER (ORDER BY id DESC) AS total FROM requests WHERE workspace_id = ?) AS t
       WHERE total > ? ORDER BY id DESC LIMIT 1`,
      maxLogBytes,
    );
  }
  await addDropped(sql, workspaceId, deleted);
}

const FILTER_CLAUSES: Record<keyof LogFilter, string> = {
  requestId: "id = ?",
  method: "method = ?",
  mockId: "replace(' ' || mock_ids || ' ', ' ' || ? || ' ', '') <> ' ' || mock_ids || ' '",
  statusCode: "status_code = ?",
  matched: "matched = ?",
  traceId: "trace_id = ?",
  sinceMs: "started_at >= ?",
  before: "id < ?",
};

export async function readLog(sql: Sql, workspaceId: string, filter: LogFilter, limit: number): Promise<LogPage> {
  const clauses = ["workspace_id = ?"];
  const params: SqlValue[] = [workspaceId];
  for (const [key, clause] of Object.entries(FILTER_CLAUSES)) {
    const value = filter[key as keyof LogFilter];
    if (value === undefined) continue;
    clauses.push(clause);
    params.push(typeof value === "boolean" ? Number(value) : value);
  }
  const rows = await sql.all<LogPage["entries"][number]>(
    `SELECT id AS "requestId", entry AS text FROM requests WHERE ${clauses.join(" AND ")} ORDER BY id DESC LIMIT ?`,
    [...params, limit + 1],
  );
  return { entries: rows.slice(0, limit), hasMore: rows.length > limit, dropped: await readDropped(sql, workspaceId) };
}

export async function readDropped(sql: Sql, workspaceId: string): Promise<number> {
  const [workspace] = await sql.all<{ dropped: number }>(
    "SELECT dropped_requests AS dropped FROM workspaces WHERE id = ?",
    [workspaceId],
  );
  return workspace?.dropped ?? 0;
}

export function readOutcomes(sql: Sql, workspaceId: string): Promise<CallOutcome[]> {
  return sql.all(
    'SELECT method, matched, status_code AS "statusCode", duration_ms AS "durationMs" FROM requests WHERE workspace_id = ?',
    [workspaceId],
  );
}

export async function readCallCounts(
  sql: Sql,
  workspaceId: string,
  mockIds: readonly string[],
): Promise<Map<string, number>> {
  const rows = await selectIn<{ id: string; call_count: number }>(
    sql,
    "SELECT id, call_count FROM mocks WHERE workspace_id = ? AND id IN (*)",
    [workspaceId],
    mockIds,
  );
  return new Map(rows.map((row) => [row.id, row.call_count]));
}

export async function clearLog(sql: Sql, workspaceId: string): Promise<void> {
  await sql.lock(workspaceId);
  await sql.run("UPDATE workspaces SET dropped_requests = 0 WHERE id = ?", [workspaceId]);
  await sql.run("DELETE FROM requests WHERE workspace_id = ?", [workspaceId]);
}
