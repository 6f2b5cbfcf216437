import { EventEmitter } from "node:events";
import type { CallLog, LogFilter, LogPage } from "../engine/calls/call-log.js";
import type { CallRecord } from "../engine/calls/call-record.js";
import type { LogEntry } from "../engine/calls/log-entry.js";
import { statsByMethod } from "../engine/calls/method-stats.js";
import type { ErrorReporter } from "../engine/errors.js";
import type { Limits } from "../engine/limits.js";
import { mapInSlices } from "../engine/scheduling.js";
import { parseStoredJson } from "../files/parse-json.js";
import type { Database, Sql } from "./database.js";
import {
  clearLog,
  type LogRow,
  type LogWrite,
  readCallCounts,
  readDropped,
  readLog,
  readOutcomes,
  trimLog,
} from "./log-queries.js";
import { LogWriter } from "./log-writer.js";

/** The call log in a database. Every read first writes what is waiting, and so sees every call before it. */
export class SqlCallLog implements CallLog {
  readonly writer: LogWriter;
  private readonly followers = new EventEmitter().setMaxListeners(0);

  constructor(
    private readonly database: Database,
    private readonly limits: Limits,
    report: ErrorReporter,
  ) {
    this.writer = new LogWriter(database, limits, report, (write) => this.tellFollowers(write));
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
      methods: statsByMethod(await readOutcomes(sql, workspaceId)),
      dropped: await readDropped(sql, workspaceId),
    }));
  }

  follow(
    workspaceId: string,
    { method, matched }: LogFilter,
    listener: (entries: readonly string[]) => void,
  ): () => void {
    const onRows = (rows: readonly LogRow[]): void => {
      const wanted = rows.filter(
        (row) => (method ?? row.method) === row.method && (matched ?? row.matched) === row.matched,
      );
      if (wanted.length > 0) listener(wanted.map(({ entry }) => entry));
    };
    this.followers.on(workspaceId, onRows);
    return () => this.followers.off(workspaceId, onRows);
  }

  async callCounts(workspaceId: string, mockIds: readonly string[]): Promise<Map<string, number>> {
    await this.writer.flush([workspaceId]);
    return this.database.transaction("read", (sql) => readCallCounts(sql, workspaceId, mockIds));
  }

  async clear(workspaceId: string): Promise<void> {
    await this.writer.flush([workspaceId]);
    await this.database.transaction("durable", (sql) => clearLog(sql, workspaceId));
  }

  private async readTrimmed<T>(workspaceId: string, read: (sql: Sql) => Promise<T>): Promise<T> {
    await this.writer.flush([workspaceId]);
    return this.database.transaction("relaxed", async (sql) => {
      await trimLog(sql, workspaceId, this.limits);
      return read(sql);
    });
  }

  private tellFollowers({ workspaceId, updates, inserts }: LogWrite): void {
    if (this.followers.listenerCount(workspaceId) === 0) return;
    this.followers.emit(workspaceId, [...updates, ...inserts]);
  }
}
