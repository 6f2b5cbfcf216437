import { setImmediate as nextTurn } from "node:timers/promises";
import type { CallRecord } from "../engine/calls/call-record.js";
import type { ErrorReporter } from "../engine/errors.js";
import type { Limits } from "../engine/limits.js";
import { SerialQueue } from "../engine/scheduling.js";
import type { Database } from "./database.js";
import { Backlog } from "./log-backlog.js";
import { type LogWrite, trimLog, writeLog } from "./log-queries.js";

const TICK_MS = 50;
const RETRY_DELAY_MS = 1000;
const WORKSPACES_PER_TRANSACTION = 100;
/** A log is trimmed before every read, and between reads once it has grown by this share of a cap. */
const TRIM_AFTER_SHARE = 0.1;
/** While the database is down or slow, at most this much waits in memory. Older calls count as dropped. */
const MAX_BACKLOG_BYTES = 64 * 1024 * 1024;

export interface LogListener {
  /** Whether someone waits for this workspace's calls. */
  isFollowed(workspaceId: string): boolean;
  tell(write: LogWrite): void;
}

/** Keeps SQL off the path of a call: entries gather in memory and are written in batches. */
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
    private readonly listener: LogListener,
  ) {}

  save(record: CallRecord): void {
    this.backlogOf(record.workspaceId).save(record);
  }

  count(workspaceId: string, mockId: string): void {
    this.backlogOf(workspaceId).count(mockId, 1);
  }

  /** The calls of a mock that are not in the database yet. */
  unwrittenCount(workspaceId: string, mockId: string): number {
    return this.backlogs.get(workspaceId)?.countOf(mockId) ?? 0;
  }

  /** Frees what is held for a workspace that has left memory. */
  forget(workspaceId: string): void {
    this.growth.delete(workspaceId);
  }

  /** Resolves once all that these workspaces had saved is in the database. On a failure it stays in memory. */
  flush(workspaceIds: readonly string[], isRoutine = false): Promise<void> {
    return this.turns.run(async () => {
      const backlogs = workspaceIds.flatMap((id) => this.backlogs.get(id) ?? []);
      const writes = backlogs.map((backlog) => backlog.take(isRoutine)).filter(hasContent);
      for (const backlog of backlogs) if (backlog.isEmpty) this.backlogs.delete(backlog.workspaceId);
      if (writes.length === 0) return;
      try {
        await this.database.transaction("relaxed", async (sql) => {
          await writeLog(sql, writes);
          for (const write of writes)
            if (this.isDueForTrim(write)) await trimLog(sql, write.workspaceId, this.limits, false);
        });
      } catch (error) {
        for (const write of writes) write.putBack(this.backlogOf(write.workspaceId));
        throw error;
      }
      for (const write of writes) this.listener.tell(write);
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    await this.turns.run(() => {});
    await this.flushMany([...this.backlogs.keys()]);
  }

  private backlogOf(workspaceId: string): Backlog {
    let backlog = this.backlogs.get(workspaceId);
    if (!backlog) {
      backlog = new Backlog(workspaceId);
      this.backlogs.set(workspaceId, backlog);
      this.tickIn(TICK_MS);
    }
    return backlog;
  }

  private tickIn(delayMs: number): void {
    if (this.timer || this.closed) return;
    this.timer = setTimeout(async () => {
      const due = [...this.backlogs.values()].filter(
        (backlog) => backlog.isDue || this.listener.isFollowed(backlog.workspaceId),
      );
      const shedding = setInterval(() => this.shed(), RETRY_DELAY_MS).unref();
      const succeeded = await this.flushMany(
        due.map(({ workspaceId }) => workspaceId),
        true,
      );
      clearInterval(shedding);
      if (!succeeded) this.shed();
      this.timer = undefined;
      if (this.backlogs.size > 0) this.tickIn(succeeded ? TICK_MS : RETRY_DELAY_MS);
    }, delayMs).unref();
  }

  private async flushMany(ids: string[], isRoutine = false): Promise<boolean> {
    try {
      while (ids.length > 0) {
        await this.flush(ids.splice(0, WORKSPACES_PER_TRANSACTION), isRoutine);
        await nextTurn();
      }
      return true;
    } catch (error) {
      this.report(error, "writing the call log");
      return false;
    }
  }

  private shed(): void {
    for (const backlog of this.backlogs.values()) backlog.shed(MAX_BACKLOG_BYTES / this.backlogs.size);
  }

  private isDueForTrim({ workspaceId, inserts, updates }: LogWrite): boolean {
    const calls = inserts.reduce((sum, batch) => sum + batch.calls, 0);
    const bytes = [...inserts, ...updates].reduce((sum, batch) => sum + batch.entries.length, 0);
    const share = Math.max(calls / this.limits.maxLogCalls, bytes / this.limits.maxLogBytes);
    // Nothing is known of a log's size until its first trim.
    const growth = (this.growth.get(workspaceId) ?? TRIM_AFTER_SHARE) + share;
    const isDue = growth >= TRIM_AFTER_SHARE;
    this.growth.set(workspaceId, isDue ? 0 : growth);
    return isDue;
  }
}

function hasContent({ inserts, updates, counts, dropped }: LogWrite): boolean {
  return inserts.length + updates.length + counts.size + dropped > 0;
}
