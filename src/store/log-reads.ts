// The statements that read a log. None holds the database, or the event loop, for long.

import { Pacer } from "../base/scheduling.js";
import type { LogFilter } from "../engine/log/call-log.js";
import { type Database, type Sql, selectIn } from "./database.js";
import { type Line, lineFilter, linesOf, oldestFirst } from "./log-lines.js";

const BATCHES_LISTED_AT_ONCE = 100;
const BYTES_READ_AT_ONCE = 256 * 1024;

/** The lines that pass a filter, newest first. */
export async function* readLines(database: Database, workspaceId: string, filter: LogFilter): AsyncIterable<Line> {
  const passes = lineFilter(filter);
  const pacer = new Pacer();
  const range = "FROM request_batches WHERE workspace_id = ? AND last_id >= ? AND last_id < ?";
  const { requestId, before } = filter;
  let waiting: Line[] = [];
  for (let olderThan = "~"; ; ) {
    const listed = await database.query<{ id: string; bytes: number }>(
      `SELECT last_id AS id, bytes ${range} ORDER BY last_id DESC LIMIT ?`,
      [workspaceId, requestId ?? "", olderThan, BATCHES_LISTED_AT_ONCE],
    );
    let bytes = 0;
    const isEnough = (batch: { bytes: number }): boolean => {
      bytes += batch.bytes;
      return bytes >= BYTES_READ_AT_ONCE;
    };
    const last = listed.find(isEnough) ?? listed.at(-1);
    if (!last) return yield* waiting;
    const batches = await database.query<{ entries: Uint8Array }>(
      `SELECT coalesce(whole, entries) AS entries ${range} AND first_id <= ?`,
      [workspaceId, last.id, olderThan, requestId ?? before ?? "~"],
    );
    olderThan = last.id;
    waiting = waiting.concat(batches.flatMap(({ entries }) => linesOf(entries).filter(passes)));
    waiting.sort((left, right) => oldestFirst(right, left));
    // Batches that are still unread hold only calls older than this.
    const firstUncertain = waiting.findIndex((line) => line.requestId < olderThan);
    yield* waiting.splice(0, firstUncertain < 0 ? waiting.length : firstUncertain);
    await pacer.rest();
  }
}

export async function readDropped(database: Database, workspaceId: string): Promise<number> {
  const [workspace] = await database.query<{ dropped: number }>(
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
