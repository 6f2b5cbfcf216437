import { setImmediate as nextTurn } from "node:timers/promises";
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
import { lineFilter, linesOf, type Summary, summaryOf } from "./log-lines.js";
import { clearLog, readBatches, readCallCounts, readDropped, readLog, trimLog } from "./log-queries.js";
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

  scan(workspaceId: string, method: string | undefined, visit: (entry: LogEntry) => void): Promise<number> {
    const passes = lineFilter({ method });
    return this.scanLines(workspaceId, (line) => passes(line) && visit(parseStoredJson(line) as LogEntry));
  }

  async stats(workspaceId: string): ReturnType<CallLog["stats"]> {
    const summaries: Summary[] = [];
    const dropped = await this.scanLines(workspaceId, (line) => summaries.push(summaryOf(line)));
    return { methods: statsByMethod(summaries), dropped };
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

  private async scanLines(workspaceId: string, visit: (line: string) => unknown): Promise<number> {
    await this.readTrimmed(workspaceId, async () => {});
    const all: Sql["all"] = (statement, params) => this.database.query(statement, params);
    for await (const batches of readBatches({ all }, workspaceId, {})) {
      await mapInSlices(batches, ({ entries }) => linesOf(entries).forEach(visit));
      await nextTurn();
    }
    // Read last, so that it covers calls pushed out during the scan.
    return readDropped({ all }, workspaceId);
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
