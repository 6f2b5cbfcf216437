// The statements that add to a log.

import { type Sql, selectIn } from "./database.js";
import { batchOf, type Portion } from "./log-backlog.js";
import { tokensOf } from "./log-claims.js";
import { type Batch, sizeOfBatch } from "./log-lines.js";
import type { PendingCall, RowState } from "./pending-call.js";

/** What a portion became in the database. */
export interface Written {
  readonly workspaceId: string;
  readonly batches: readonly Batch[];
  /** Of those, the calls that are new to the log. */
  readonly newCalls: number;
  readonly rows: ReadonlyMap<PendingCall, RowState>;
}

export interface Writer {
  readonly serverId: string;
  /** Whether other servers can take its claims away. */
  readonly isShared: boolean;
}

export async function writeLog(sql: Sql, portions: readonly Portion[], writer: Writer): Promise<Written[]> {
  const ids = portions.map(({ workspaceId }) => workspaceId);
  await sql.lock(...ids);
  const workspaces = await selectIn<{ id: string; epoch: number }>(
    sql,
    "SELECT id, log_epoch AS epoch FROM workspaces WHERE id IN (*)",
    [],
    ids,
  );
  const epochs = new Map(workspaces.map(({ id, epoch }) => [id, epoch]));
  const kept = portions.filter(({ workspaceId }) => epochs.has(workspaceId));
  const inserts: Insert[] = [];
  const written: Written[] = [];
  for (const portion of kept) {
    const { workspaceId } = portion;
    const epoch = epochs.get(workspaceId) as number;
    // A reset takes away the claim of a server that is silent. The calls under that claim came before the reset.
    const tokens = writer.isShared && epoch > 0 ? await tokensOf(sql, workspaceId) : undefined;
    const batches: Batch[] = portion.batches.filter(({ claim }) => !claim || (tokens?.has(claim) ?? true));
    const firstInsert = inserts.length;
    for (const batch of batches) inserts.push({ workspaceId, batch, openOn: null });
    const rows = new Map<PendingCall, RowState>();
    for (const call of portion.singles) {
      if (!call.belongsInLog(epoch)) continue;
      const batch = batchOf(call);
      const openOn = call.record.status ? null : writer.serverId;
      const isListed = call.row?.isListed;
      batches.push(batch);
      rows.set(call, call.rowState(epoch));
      // A row that the caps have pushed out stays out. A new one may be there from a write that only seemed to fail.
      if (isListed) await updateBatch(sql, workspaceId, batch, openOn);
      else await deleteBatch(sql, workspaceId, batch.lastId);
      if (!isListed) inserts.push({ workspaceId, batch, openOn });
    }
    await addDropped(sql, workspaceId, portion.dropped);
    const newCalls = inserts.slice(firstInsert).reduce((sum, { batch }) => sum + batch.calls, 0);
    written.push({ workspaceId, batches, newCalls, rows });
  }
  await insertBatches(sql, inserts);
  await sql.runForEach(
    `UPDATE mocks SET call_count = call_count + CAST(v.column3 AS BIGINT)
     FROM (VALUES (?, ?, ?)) AS v WHERE workspace_id = v.column1 AND id = v.column2`,
    kept.flatMap(({ workspaceId, counts }) => Array.from(counts, ([mockId, count]) => [workspaceId, mockId, count])),
  );
  return written;
}

interface Insert {
  readonly workspaceId: string;
  readonly batch: Batch;
  readonly openOn: string | null;
}

function insertBatches(sql: Sql, inserts: readonly Insert[]): Promise<void> {
  return sql.runForEach(
    `INSERT INTO request_batches (workspace_id, last_id, calls, bytes, first_id, entries, whole, open_on)
     VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING`,
    inserts.map(({ workspaceId, batch, openOn }) => [workspaceId, batch.lastId, ...columnsOf(batch), openOn]),
  );
}

const columnsOf = (batch: Batch) => [
  batch.calls,
  sizeOfBatch(batch),
  batch.firstId,
  batch.entries,
  batch.whole ?? null,
];

export async function updateBatch(sql: Sql, workspaceId: string, batch: Batch, openOn: string | null): Promise<void> {
  await sql.run(
    `UPDATE request_batches SET calls = ?, bytes = ?, first_id = ?, entries = ?, whole = ?, open_on = ?
     WHERE workspace_id = ? AND last_id = ?`,
    [...columnsOf(batch), openOn, workspaceId, batch.lastId],
  );
}

export async function deleteBatch(sql: Sql, workspaceId: string, lastId: string): Promise<void> {
  await sql.run("DELETE FROM request_batches WHERE workspace_id = ? AND last_id = ?", [workspaceId, lastId]);
}

export async function addDropped(sql: Sql, workspaceId: string, count: number): Promise<void> {
  if (count === 0) return;
  await sql.run("UPDATE workspaces SET dropped_requests = dropped_requests + ? WHERE id = ?", [count, workspaceId]);
}
