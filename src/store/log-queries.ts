import { setImmediate as nextTurn } from "node:timers/promises";
import type { LogFilter, LogPage } from "../engine/calls/call-log.js";
import type { Limits } from "../engine/limits.js";
import { mapInSlices } from "../engine/scheduling.js";
import { type Sql, selectIn } from "./database.js";
import { type Batch, BatchBuilder, entryOf, idOf, lineFilter, linesOf } from "./log-lines.js";

/** What one workspace has to write. */
export interface LogWrite {
  readonly workspaceId: string;
  readonly inserts: readonly Batch[];
  /** A call that was written while open has a batch to itself. If that was cleared or pushed out since, it stays out. */
  readonly updates: readonly Batch[];
  readonly counts: ReadonlyMap<string, number>;
  /** Calls that never reached the database. */
  readonly dropped: number;
}

const BATCHES_READ_AT_ONCE = 20;
const BATCHES_TRIMMED_AT_ONCE = 500;

export async function writeLog(sql: Sql, writes: readonly LogWrite[]): Promise<void> {
  const ids = writes.map(({ workspaceId }) => workspaceId);
  await sql.lock(...ids);
  const existing = new Set(
    (await selectIn<{ id: string }>(sql, "SELECT id FROM workspaces WHERE id IN (*)", [], ids)).map(({ id }) => id),
  );
  const kept = writes.filter(({ workspaceId }) => existing.has(workspaceId));
  await sql.runForEach(
    "INSERT INTO request_batches (workspace_id, last_id, calls, bytes, first_id, entries) VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
    kept.flatMap(({ workspaceId, inserts }) =>
      inserts.map(({ lastId, calls, entries, firstId }) => [
        workspaceId,
        lastId,
        calls,
        entries.length,
        firstId,
        entries,
      ]),
    ),
  );
  await sql.runForEach(
    `UPDATE mocks SET call_count = call_count + CAST(v.column3 AS BIGINT)
     FROM (VALUES (?, ?, ?)) AS v WHERE workspace_id = v.column1 AND id = v.column2`,
    kept.flatMap(({ workspaceId, counts }) => Array.from(counts, ([mockId, count]) => [workspaceId, mockId, count])),
  );
  for (const { workspaceId, updates, dropped } of kept) {
    for (const batch of updates) await updateBatch(sql, workspaceId, batch);
    await addDropped(sql, workspaceId, dropped);
  }
}

async function updateBatch(sql: Sql, workspaceId: string, { calls, entries, firstId, lastId }: Batch): Promise<void> {
  await sql.run(
    "UPDATE request_batches SET calls = ?, bytes = ?, first_id = ?, entries = ? WHERE workspace_id = ? AND last_id = ?",
    [calls, entries.length, firstId, entries, workspaceId, lastId],
  );
}

async function addDropped(sql: Sql, workspaceId: string, count: number): Promise<void> {
  if (count === 0) return;
  await sql.run("UPDATE workspaces SET dropped_requests = dropped_requests + ? WHERE id = ?", [count, workspaceId]);
}

interface Size {
  calls: number;
  bytes: number;
}

/** Deletes the oldest calls until the log is within both of its caps; or, unless `exactly`, within a batch of them. */
export async function trimLog(sql: Sql, workspaceId: string, limits: Limits, exactly: boolean): Promise<void> {
  const [total] = (await sql.all<Size>(
    "SELECT coalesce(sum(calls), 0) AS calls, coalesce(sum(bytes), 0) AS bytes FROM request_batches WHERE workspace_id = ?",
    [workspaceId],
  )) as [Size];
  const left = { ...total };
  const isOver = (calls: number, bytes: number): boolean => calls > limits.maxLogCalls || bytes > limits.maxLogBytes;
  let boundary: string | undefined;
  while (boundary === undefined && isOver(left.calls, left.bytes)) {
    const oldest = await sql.all<Size & { last_id: string }>(
      "SELECT last_id, calls, bytes FROM request_batches WHERE workspace_id = ? ORDER BY last_id LIMIT ?",
      [workspaceId, BATCHES_TRIMMED_AT_ONCE],
    );
    let through = "";
    for (const batch of oldest) {
      if (!isOver(left.calls - batch.calls, left.bytes - batch.bytes)) {
        boundary = batch.last_id;
        break;
      }
      left.calls -= batch.calls;
      left.bytes -= batch.bytes;
      through = batch.last_id;
    }
    await sql.run("DELETE FROM request_batches WHERE workspace_id = ? AND last_id <= ?", [workspaceId, through]);
  }
  if (exactly && boundary !== undefined) {
    await dropOldestLines(sql, workspaceId, boundary, (line) => {
      if (!isOver(left.calls, left.bytes)) return false;
      left.calls--;
      left.bytes -= Buffer.byteLength(line) + 1;
      return true;
    });
  }
  await addDropped(sql, workspaceId, total.calls - left.calls);
}

async function dropOldestLines(
  sql: Sql,
  workspaceId: string,
  lastId: string,
  drop: (line: string) => boolean,
): Promise<void> {
  const key = [workspaceId, lastId];
  const [{ entries }] = (await sql.all(
    "SELECT entries FROM request_batches WHERE workspace_id = ? AND last_id = ?",
    key,
  )) as [Batch];
  const kept = new BatchBuilder();
  // A line begins with its id, so this is their order in time.
  for (const line of linesOf(entries).sort()) if (!drop(line)) kept.add(idOf(line), line);
  if (kept.bytes > 0) await updateBatch(sql, workspaceId, kept.build());
  else await sql.run("DELETE FROM request_batches WHERE workspace_id = ? AND last_id = ?", key);
}

/** The batches that may hold calls within a filter's ids, newest first, a few at a time. */
export async function* readBatches(
  sql: Pick<Sql, "all">,
  workspaceId: string,
  { requestId, before }: LogFilter,
): AsyncIterable<Batch[]> {
  for (let olderThan = "~"; ; ) {
    const batches = await sql.all<Batch>(
      `SELECT first_id AS "firstId", last_id AS "lastId", calls, entries FROM request_batches
       WHERE workspace_id = ? AND first_id <= ? AND last_id >= ? AND last_id < ? ORDER BY last_id DESC LIMIT ?`,
      [workspaceId, requestId ?? before ?? "~", requestId ?? "", olderThan, BATCHES_READ_AT_ONCE],
    );
    if (batches.length > 0) yield batches;
    if (batches.length < BATCHES_READ_AT_ONCE) return;
    olderThan = batches.at(-1)?.lastId as string;
  }
}

/** The lines that pass a filter, newest first. Reads no more batches than it must to find `limit` of them. */
async function readLines(sql: Sql, workspaceId: string, filter: LogFilter, limit: number): Promise<string[]> {
  const passes = lineFilter(filter);
  let found: string[] = [];
  for await (const batches of readBatches(sql, workspaceId, filter)) {
    found = found.concat(...(await mapInSlices(batches, ({ entries }) => linesOf(entries).filter(passes))));
    // Batches still unread hold only calls older than this.
    const certainFrom = batches.at(-1)?.lastId as string;
    if (found.length >= limit && found.filter((line) => idOf(line) >= certainFrom).length >= limit) break;
    await nextTurn();
  }
  return found.sort().reverse().slice(0, limit);
}

export async function readLog(sql: Sql, workspaceId: string, filter: LogFilter, limit: number): Promise<LogPage> {
  const lines = await readLines(sql, workspaceId, filter, limit + 1);
  return {
    entries: lines.slice(0, limit).map((line) => ({ requestId: idOf(line), text: entryOf(line) })),
    hasMore: lines.length > limit,
    dropped: await readDropped(sql, workspaceId),
  };
}

export async function readDropped(sql: Pick<Sql, "all">, workspaceId: string): Promise<number> {
  const [workspace] = await sql.all<{ dropped: number }>(
    "SELECT dropped_requests AS dropped FROM workspaces WHERE id = ?",
    [workspaceId],
  );
  return workspace?.dropped ?? 0;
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
  await sql.run("DELETE FROM request_batches WHERE workspace_id = ?", [workspaceId]);
}
