// The statements that keep a log within its caps, close what a dead server left open, and clear it.
import type { Limits } from "../base/limits.js";
import { Code, codeName } from "../base/status.js";
import type { Sql } from "./database.js";
import { type Batch, BatchBuilder, type Line, linesOf, oldestFirst } from "./log-lines.js";
import { addDropped, deleteBatch, updateBatch } from "./log-writes.js";

const BATCHES_TRIMMED_AT_ONCE = 500;
const BATCHES_CLOSED_AT_ONCE = 20;
/** The newest large messages may take this share of a full log. Older ones are cut before any call is dropped. */
const SHARE_FOR_WHOLE_MESSAGES = 0.25;

const INTERRUPTED = {
  code: Code.UNAVAILABLE,
  name: codeName(Code.UNAVAILABLE),
  message: "The server that held the call went away",
};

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
  if (left.bytes > limits.maxLogBytes)
    left.bytes -= await cutLargeMessages(sql, workspaceId, left.bytes - limits.maxLogBytes, limits);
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
      left.bytes -= line.bytes.length;
      return true;
    });
  }
  await addDropped(sql, workspaceId, total.calls - left.calls);
}

/** Frees about `excess` bytes if it can, and gives how many it has. */
async function cutLargeMessages(sql: Sql, workspaceId: string, excess: number, limits: Limits): Promise<number> {
  const large = await sql.all<{ last_id: string; bytes: number }>(
    "SELECT last_id, bytes FROM request_batches WHERE workspace_id = ? AND whole IS NOT NULL ORDER BY last_id",
    [workspaceId],
  );
  let wholeBytes = large.reduce((sum, { bytes }) => sum + bytes, 0);
  let freed = 0;
  for (const { last_id, bytes } of large) {
    if (freed >= excess || wholeBytes <= limits.maxLogBytes * SHARE_FOR_WHOLE_MESSAGES) break;
    const [cut] = await sql.all<{ bytes: number }>(
      "UPDATE request_batches SET whole = NULL, bytes = length(entries) WHERE workspace_id = ? AND last_id = ? RETURNING bytes",
      [workspaceId, last_id],
    );
    wholeBytes -= bytes;
    freed += bytes - (cut?.bytes ?? 0);
  }
  return freed;
}

async function dropOldestLines(
  sql: Sql,
  workspaceId: string,
  lastId: string,
  drop: (line: Line) => boolean,
): Promise<void> {
  const [{ entries }] = (await sql.all(
    "SELECT coalesce(whole, entries) AS entries FROM request_batches WHERE workspace_id = ? AND last_id = ?",
    [workspaceId, lastId],
  )) as [Batch];
  const kept = new BatchBuilder();
  for (const line of linesOf(entries).sort(oldestFirst)) if (!drop(line)) kept.add(line.requestId, line.bytes);
  if (kept.bytes > 0) await updateBatch(sql, workspaceId, kept.take(), null);
  else await deleteBatch(sql, workspaceId, lastId);
}

/** Gives an end to some of the calls that a server had open when it died. Says whether there may be more. */
export async function closeCallsOf(sql: Sql, workspaceId: string, serverId: string): Promise<boolean> {
  await sql.lock(workspaceId);
  const rows = await sql.all<{ entries: Uint8Array }>(
    "SELECT entries FROM request_batches WHERE workspace_id = ? AND open_on = ? LIMIT ?",
    [workspaceId, serverId, BATCHES_CLOSED_AT_ONCE],
  );
  for (const line of rows.flatMap(({ entries }) => linesOf(entries))) {
    const closed = line.amended({ status: INTERRUPTED }, { interrupted: true });
    await updateBatch(sql, workspaceId, new BatchBuilder().add(closed.requestId, closed.bytes).take(), null);
  }
  return rows.length === BATCHES_CLOSED_AT_ONCE;
}

/** `silent` are the servers whose claims go with it. Any that still runs sees the new version, and claims again. */
export async function clearLog(
  sql: Sql,
  workspaceId: string,
  silent: readonly string[],
  isShared: boolean,
): Promise<void> {
  for (const serverId of silent)
    await sql.run("DELETE FROM log_claims WHERE workspace_id = ? AND server_id = ?", [workspaceId, serverId]);
  await sql.run(
    "UPDATE workspaces SET dropped_requests = 0, log_epoch = log_epoch + 1, version = version + ? WHERE id = ?",
    [Number(isShared && silent.length > 0), workspaceId],
  );
  await sql.run("DELETE FROM request_batches WHERE workspace_id = ?", [workspaceId]);
}
