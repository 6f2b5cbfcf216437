import type { CallRecord } from "../engine/calls/call-record.js";
import type { ErrorReporter } from "../engine/errors.js";
import type { Limits } from "../engine/limits.js";
import { SerialQueue } from "../engine/scheduling.js";
import type { Database } from "./database.js";
import { type LogRow, type LogWrite, trimLog, writeLog } from "./log-queries.js";

const FLUSH_DELAY_MS = 50;
const RETRY_DELAY_MS = 1000;
const WORKSPACES_PER_TRANSACTION = 100;
/** A log is trimmed before every read, and between reads once it has grown by this share of a cap. */
const TRIM_AFTER_SHARE = 0.25;
/** While the database is down, at most this much waits in memory. Older calls count as dropped. */
const MAX_BACKLOG_BYTES = 32 * 1024 * 1024;

/** What one workspace has yet to write. */
class Backlog {
  records: CallRecord[] = [];
  readonly counts = new Map<string, number>();
  dropped = 0;

  constructor(readonly workspaceId: string) {}

  add(record: CallRecord): void {
    if (!record.queued) this.records.push(record);
    record.queued = true;
  }

  count(mockId: string, calls: number): void {
    this.counts.set(mockId, (this.counts.get(mockId) ?? 0) + calls);
  }

  toWrite(): LogWrite {
    const inserts: LogRow[] = [];
    const updates: LogRow[] = [];
    for (const record of this.records) {
      record.queued = false;
      (record.stored ? updates : inserts).push(rowOf(record));
    }
    return { workspaceId: this.workspaceId, inserts, updates, counts: this.counts, dropped: this.dropped };
  }
}

function rowOf(record: CallRecord): LogRow {
  const { id, startedAt, method, traceId, matched, status, durationMs } = record;
  const entry = record.toText();
  return {
    id,
    bytes: Buffer.byteLength(entry),
    startedAt,
    method,
    traceId,
    mockIds: record.mockIds.join(" "),
    matched,
    statusCode: status?.code ?? null,
    entry,
    durationMs,
  };
}

/** Keeps SQL off the path of a call: records gather in memory and are written in batches. */
export class LogWriter {
  private readonly backlogs = new Map<string, Backlog>();
  /** For each workspace, the share of a cap written since its last trim. */
  private readonly growth = new Map<string, number>();
  private readonly turns = new SerialQueue();
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly database: Database,
    private readonly limits: Limits,
    private readonly report: ErrorReporter,
    private readonly onWritten: (write: LogWrite) => void,
  ) {}

  save(record: CallRecord): void {
    if (!record.queued) this.backlogOf(record.workspaceId).add(record);
  }

  count(workspaceId: string, mockId: string): void {
    this.backlogOf(workspaceId).count(mockId, 1);
  }

  /** The calls of a mock that are not in the database yet. */
  unwrittenCount(workspaceId: string, mockId: string): number {
    return this.backlogs.get(workspaceId)?.counts.get(mockId) ?? 0;
  }

  /** Frees what is held for a workspace that has left memory. */
  forget(workspaceId: string): void {
    this.growth.delete(workspaceId);
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    await this.flushAll();
  }

  private backlogOf(workspaceId: string): Backlog {
    let backlog = this.backlogs.get(workspaceId);
    if (!backlog) {
      backlog = new Backlog(workspaceId);
      this.backlogs.set(workspaceId, backlog);
      this.flushLater(FLUSH_DELAY_MS);
    }
    return backlog;
  }

  private flushLater(delayMs: number): void {
    if (this.timer || this.closed) return;
    this.timer = setTimeout(async () => {
      const succeeded = await this.flushAll();
      this.timer = undefined;
      if (this.backlogs.size > 0) this.flushLater(succeeded ? FLUSH_DELAY_MS : RETRY_DELAY_MS);
    }, delayMs).unref();
  }

  private async flushAll(): Promise<boolean> {
    const ids = [...this.backlogs.keys()];
    try {
      do await this.flush(ids.splice(0, WORKSPACES_PER_TRANSACTION));
      while (ids.length > 0);
      return true;
    } catch (error) {
      this.report(error, "writing the call log");
      this.shedBacklog();
      return false;
    }
  }

  /** Resolves once all that these workspaces had saved is in the database. On a failure it stays in memory. */
  flush(workspaceIds: readonly string[]): Promise<void> {
    return this.turns.run(async () => {
      const backlogs = workspaceIds.flatMap((id) => this.backlogs.get(id) ?? []);
      if (backlogs.length === 0) return;
      for (const id of workspaceIds) this.backlogs.delete(id);
      const writes = backlogs.map((backlog) => backlog.toWrite());
      try {
        await this.database.transaction("relaxed", async (sql) => {
          await writeLog(sql, writes);
          for (const write of writes) if (this.isDueForTrim(write)) await trimLog(sql, write.workspaceId, this.limits);
        });
      } catch (error) {
        for (const backlog of backlogs) this.restore(backlog);
        throw error;
      }
      for (const { records } of backlogs) for (const record of records) record.stored = true;
      for (const write of writes) this.onWritten(write);
    });
  }

  private isDueForTrim({ workspaceId, inserts, updates }: LogWrite): boolean {
    const bytes = [...inserts, ...updates].reduce((sum, row) => sum + row.bytes, 0);
    const share = Math.max(inserts.length / this.limits.maxLogCalls, bytes / this.limits.maxLogBytes);
    // Nothing is known of a log's size until its first trim.
    const growth = (this.growth.get(workspaceId) ?? TRIM_AFTER_SHARE) + share;
    const isDue = growth >= TRIM_AFTER_SHARE;
    this.growth.set(workspaceId, isDue ? 0 : growth);
    return isDue;
  }

  private restore(failed: Backlog): void {
    const backlog = this.backlogOf(failed.workspaceId);
    const newer = backlog.records;
    backlog.records = [];
    for (const record of failed.records) backlog.add(record);
    backlog.records = backlog.records.concat(newer);
    for (const [mockId, calls] of failed.counts) backlog.count(mockId, calls);
    backlog.dropped += failed.dropped;
  }

  private shedBacklog(): void {
    for (const backlog of this.backlogs.values()) {
      let bytesLeft = MAX_BACKLOG_BYTES / this.backlogs.size;
      const newestToGo = backlog.records.findLastIndex((record) => {
        bytesLeft -= record.toText().length;
        return bytesLeft < 0;
      });
      for (const record of backlog.records.splice(0, newestToGo + 1)) {
        record.queued = false;
        if (record.status && !record.stored) backlog.dropped++;
      }
    }
  }
}
