import { setImmediate as nextTurn } from "node:timers/promises";
import type { ErrorReporter } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import type { CallLog, LogFilter, LogReading, LogSource, PlaceInLog, StoredEntry } from "../engine/log/call-log.js";
import type { Peers } from "../engine/workspaces/peers.js";
import type { Database } from "./database.js";
import { silentServers } from "./log-claims.js";
import { LogFollowers } from "./log-followers.js";
import { readCallCounts, readDropped, readLines } from "./log-reads.js";
import { clearLog, closeCallsOf, trimLog } from "./log-upkeep.js";
import { CALLS, CALLS_AND_COUNTS, LogWriter } from "./log-writer.js";
import { PendingCall } from "./pending-call.js";
import { versionKey } from "./sql-workspace-store.js";

/** As it travels between servers. */
interface Flush {
  readonly workspaceId: string;
  readonly leavesCounts?: boolean;
}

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
    peers.answer("flush", (flush: Flush) => this.flushHere(flush));
    peers.onReconnect(() => this.writer.reassertOpenCalls());
  }

  claim({ id, version }: { id: string; version: number }): Promise<void> | undefined {
    return this.writer.claims.claim(id, version);
  }

  begin(call: LogSource): PlaceInLog {
    const pending = new PendingCall(call, this.writer);
    this.writer.save(pending);
    return pending;
  }

  count(workspaceId: string, mockId: string): void {
    this.writer.count(workspaceId, mockId);
  }

  async read(workspaceId: string, filter: LogFilter): Promise<LogReading> {
    const { database } = this;
    const heardFrom = await this.flushEverywhere({ workspaceId, leavesCounts: true });
    const silent = await database.transaction("relaxed", async (sql) => {
      await sql.lock(workspaceId);
      await trimLog(sql, workspaceId, this.limits, true);
      return silentServers(sql, workspaceId, heardFrom);
    });
    // When every replica that is connected has answered, the silent ones are gone.
    if (silent.length > 0 && (await this.peers.count()) < heardFrom.length) {
      for (const serverId of silent)
        while (await database.transaction("relaxed", (sql) => closeCallsOf(sql, workspaceId, serverId)))
          await nextTurn();
    }
    return {
      entries: readLines(database, workspaceId, filter),
      hasGap: silent.length > 0,
      dropped: () => readDropped(database, workspaceId),
    };
  }

  follow(
    workspaceId: string,
    filter: LogFilter,
    listener: (entries: readonly StoredEntry[]) => void,
  ): Promise<() => void> {
    return this.followers.follow(workspaceId, filter, listener);
  }

  /** Works even while the disk is full, so that mocks can still be read. */
  async callCounts(workspaceId: string, mockIds: readonly string[]): Promise<Map<string, number>> {
    const isFlushed = await this.flushEverywhere({ workspaceId }).then(
      () => true,
      () => false,
    );
    const counts = await this.database.transaction("read", (sql) => readCallCounts(sql, workspaceId, mockIds));
    if (!isFlushed)
      for (const [id, count] of counts) counts.set(id, count + this.writer.unwrittenCount(workspaceId, id));
    return counts;
  }

  async clear(workspaceId: string): Promise<void> {
    const heardFrom = await this.flushEverywhere({ workspaceId });
    const { database } = this;
    await database.turns.run(versionKey(workspaceId), () =>
      database.transaction("durable", async (sql) => {
        await sql.lock(workspaceId);
        await clearLog(sql, workspaceId, await silentServers(sql, workspaceId, heardFrom), database.isShared);
      }),
    );
  }

  async close(): Promise<void> {
    await this.writer.close();
    this.followers.close();
  }

  /** Gives the ids of the servers that have written all their calls, this one included. */
  private async flushEverywhere(flush: Flush): Promise<string[]> {
    const [own, others] = await Promise.all([this.flushHere(flush), this.peers.ask<string>("flush", flush)]);
    return [own, ...others];
  }

  private async flushHere({ workspaceId, leavesCounts }: Flush): Promise<string> {
    await this.writer.flush([workspaceId], leavesCounts ? CALLS : CALLS_AND_COUNTS);
    return this.writer.claims.serverId;
  }
}
