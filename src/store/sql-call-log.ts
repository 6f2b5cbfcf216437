import type { CallLog, LogFilter, LogPage } from "../engine/calls/call-log.js";
import type { CallRecord } from "../engine/calls/call-record.js";
import type { LogEntry } from "../engine/calls/log-entry.js";
import { statsByMethod } from "../engine/calls/method-stats.js";
import type { ErrorReporter } from "../engine/errors.js";
import type { Limits } from "../engine/limits.js";
import type { Peers } from "../engine/peers.js";
import { mapInSlices } from "../engine/scheduling.js";
import { parseStoredJson } from "../files/parse-json.js";
import type { Database, Sql } from "./database.js";
import { LogFollowers } from "./log-followers.js";
import { summaryOf } from "./log-lines.js";
import { clearLog, readCallCounts, readDropped, readLines, readLog, trimLog } from "./log-queries.js";
import { LogWriter } from "./log-writer.js";

/** The call log in a database. Every read first writes what is waiting, on every replica, and so sees every call before it. */
export class SqlCallLog implements CallLog {
  readonly writer: LogWriter;
  private readonly followers: LogFollowers;

  constructor(
    private readonly database: Database,
    private readonly peers: Peers,
    private readonly limits: Limits,
    report: ErrorReporter,
  ) {
    this.followers = new LogFollowers(peers);
    this.writer = new LogWriter(database, limits, report, this.followers);
    peers.answer("flush", ({ workspaceId }: { workspaceId: string }) => this.writer.flush([workspaceId]));
  }

  save(record: CallRecord): void {
    this.writer.save(record);
  }

  count(workspaceId: string, mockId: string): void {
    this.writer.count(workspaceId, mockId);
  }

  read(workspaceId: string, filter: LogFilter, limit: number): Promise<LogPage> {
    return this.readTrimmed(workspaceId, (sql) => readLog(sql, workspaceId, filter, limit));
  }

  async entries(workspaceId: string, method?: string, limit = this.limits.maxLogCalls): ReturnType<CallLog["entries"]> {
    const { entries, dropped } = await this.read(workspaceId, { method }, limit);
    return {
      entries: await mapInSlices(entries.toReversed(), ({ text }) => parseStoredJson(text) as LogEntry),
      dropped,
    };
  }

  stats(workspaceId: string): ReturnType<CallLog["stats"]> {
    return this.readTrimmed(workspaceId, async (sql) => ({
      methods: statsByMethod(
        await mapInSlices(await readLines(sql, workspaceId, {}, this.limits.maxLogCalls), summaryOf),
      ),
      dropped: await readDropped(sql, workspaceId),
    }));
  }

  follow(workspaceId: string, filter: LogFilter, listener: (entries: readonly string[]) => void): Promise<() => void> {
    return this.followers.follow(workspaceId, filter, listener);
  }

  /** Works even while the disk is full, so that mocks can still be read. */
  async callCounts(workspaceId: string, mockIds: readonly string[]): Promise<Map<string, number>> {
    const isFlushed = await this.flushEverywhere(workspaceId).then(
      () => true,
      () => false,
    );
    const counts = await this.database.transaction("read", (sql) => readCallCounts(sql, workspaceId, mockIds));
    if (!isFlushed)
      for (const [id, count] of counts) counts.set(id, count + this.writer.unwrittenCount(workspaceId, id));
    return counts;
  }

  async clear(workspaceId: string): Promise<void> {
    await this.flushEverywhere(workspaceId);
    await this.database.transaction("durable", (sql) => clearLog(sql, workspaceId));
  }

  async close(): Promise<void> {
    await this.writer.close();
    this.followers.close();
  }

  private async readTrimmed<T>(workspaceId: string, read: (sql: Sql) => Promise<T>): Promise<T> {
    await this.flushEverywhere(workspaceId);
    return this.database.transaction("relaxed", async (sql) => {
      await sql.lock(workspaceId);
      await trimLog(sql, workspaceId, this.limits, true);
      return read(sql);
    });
  }

  private async flushEverywhere(workspaceId: string): Promise<void> {
    await Promise.all([this.writer.flush([workspaceId]), this.peers.ask("flush", { workspaceId })]);
  }
}
