import { setImmediate as nextTurn } from "node:timers/promises";
import type { ErrorReporter } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { SerialQueue } from "../base/scheduling.js";
import type { Database } from "./database.js";
import { Backlog, type Extent, nextMoment, type Portion } from "./log-backlog.js";
import { LogClaims } from "./log-claims.js";
import { sizeOfBatch } from "./log-lines.js";
import { trimLog } from "./log-upkeep.js";
import { type Written, writeLog } from "./log-writes.js";
import type { PendingCall } from "./pending-call.js";

const TICK_MS = 50;
const RETRY_DELAY_MS = 1000;
const SHED_INTERVAL_MS = 250;
/** Other users of the database and the event loop wait for one transaction at most. */
const BYTES_PER_TRANSACTION = 1024 * 1024;
/** A log is trimmed before every read, and between reads once it has grown by this share of a cap. */
const TRIM_AFTER_SHARE = 0.05;
/** While the database is down or slow, at most this much waits in memory. Older calls count as dropped. */
const MAX_BACKLOG_BYTES = 64 * 1024 * 1024;

/** Calls and counts wait this long, so that many share a row. */
const WAIT_MS = 1000;
/** When more workspaces or mocks than this are busy, they wait longer, or their rows would cost as much as the calls. */
const WORKSPACES_PER_WAIT = 200;
const COUNTS_PER_WAIT = 1000;

export const CALLS: Extent = { isRoutine: false, countsWaitMs: Number.POSITIVE_INFINITY };
export const CALLS_AND_COUNTS: Extent = { isRoutine: false, countsWaitMs: 0 };

export interface LogListener {
  /** Whether someone waits for this workspace's calls. */
  isFollowed(workspaceId: string): boolean;
  tell(written: Written): void;
}

/** Keeps SQL off the path of a call: entries gather in memory and are written in batches. */
export class LogWriter {
  readonly claims: LogClaims;
  private readonly backlogs = new Map<string, Backlog>();
  /** The open calls that have been taken for a row of their own, by workspace. */
  private readonly longCalls = new Map<string, Set<PendingCall>>();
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
  ) {
    this.claims = new LogClaims(database, report, (id) => !this.backlogs.has(id) && !this.longCalls.has(id));
  }

  save(call: PendingCall): void {
    this.backlogOf(call.record.workspaceId).save(
      call,
      call.record.status && this.claims.tokenOf(call.record.workspaceId),
    );
  }

  count(workspaceId: string, mockId: string): void {
    this.backlogOf(workspaceId).count(mockId, 1);
  }

  /** The calls of a mock that are not in the database yet. */
  unwrittenCount(workspaceId: string, mockId: string): number {
    return this.backlogs.get(workspaceId)?.countOf(mockId) ?? 0;
  }

  /** Writes the open calls again, since others may have taken this server for dead and closed their entries. */
  reassertOpenCalls(): void {
    for (const calls of this.longCalls.values()) for (const call of calls) this.save(call);
  }

  /** Frees what is held for a workspace that has left memory. */
  forget(workspaceId: string): void {
    this.growth.delete(workspaceId);
  }

  /** Resolves once all that these workspaces had saved is in the database. On a failure it stays in memory. */
  async flush(workspaceIds: readonly string[], extent: Extent): Promise<void> {
    const upTo = nextMoment();
    const waiting = [...workspaceIds];
    while (true) {
      await this.turns.run(() => this.write(this.takeSome(waiting, upTo, extent)));
      if (waiting.length === 0) return;
      await nextTurn();
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    await this.turns.run(() => {});
    await this.flushOrReport([...this.backlogs.keys()], CALLS_AND_COUNTS);
    await this.claims.close();
  }

  /** One transaction's worth. A workspace that may have more goes to the back of `waiting`; the others leave it. */
  private takeSome(waiting: string[], upTo: number, extent: Extent): Portion[] {
    const portions: Portion[] = [];
    for (let room = BYTES_PER_TRANSACTION; room > 0 && waiting.length > 0; ) {
      const id = waiting.shift() as string;
      const portion = this.backlogs.get(id)?.take(upTo, room, extent);
      if (!portion?.cost) {
        this.dropIfEmpty(id);
        continue;
      }
      portions.push(portion);
      room -= portion.cost;
      if (room <= 0) waiting.push(id);
    }
    return portions;
  }

  private async write(portions: readonly Portion[]): Promise<void> {
    if (portions.length === 0) return;
    const writer = { serverId: this.claims.serverId, isShared: this.database.isShared };
    let results: Written[];
    try {
      results = await this.database.transaction("relaxed", async (sql) => {
        const written = await writeLog(sql, portions, writer);
        for (const each of written)
          if (this.isDueForTrim(each)) await trimLog(sql, each.workspaceId, this.limits, false);
        return written;
      });
    } catch (error) {
      for (const portion of portions) this.backlogOf(portion.workspaceId).putBack(portion);
      throw error;
    }
    for (const written of results) {
      for (const [call, row] of written.rows) call.row = row;
      this.listener.tell(written);
    }
    for (const portion of portions) {
      this.noteLongCalls(portion);
      this.dropIfEmpty(portion.workspaceId);
    }
  }

  private noteLongCalls({ workspaceId, singles }: Portion): void {
    const open = this.longCalls.get(workspaceId) ?? new Set();
    for (const call of singles) {
      if (call.record.status) open.delete(call);
      else open.add(call);
    }
    if (open.size > 0) this.longCalls.set(workspaceId, open);
    else this.longCalls.delete(workspaceId);
  }

  private dropIfEmpty(workspaceId: string): void {
    if (this.backlogs.get(workspaceId)?.isEmpty) this.backlogs.delete(workspaceId);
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
      const backlogs = [...this.backlogs.values()];
      const counted = backlogs.reduce((sum, { countedMocks }) => sum + countedMocks, 0);
      const extent = { isRoutine: true, countsWaitMs: WAIT_MS * Math.max(1, counted / COUNTS_PER_WAIT) };
      const callsWaitMs = WAIT_MS * Math.max(1, backlogs.length / WORKSPACES_PER_WAIT);
      const due = backlogs.filter(
        (backlog) => backlog.isDue(callsWaitMs, extent.countsWaitMs) || this.listener.isFollowed(backlog.workspaceId),
      );
      const shedding = setInterval(() => this.shed(), SHED_INTERVAL_MS).unref();
      const succeeded = await this.flushOrReport(
        due.map(({ workspaceId }) => workspaceId),
        extent,
      );
      clearInterval(shedding);
      if (!succeeded) this.shed();
      this.timer = undefined;
      if (this.backlogs.size > 0) this.tickIn(succeeded ? TICK_MS : RETRY_DELAY_MS);
    }, delayMs).unref();
  }

  private async flushOrReport(ids: readonly string[], extent: Extent): Promise<boolean> {
    try {
      await this.flush(ids, extent);
      return true;
    } catch (error) {
      this.report(error, "writing the call log");
      return false;
    }
  }

  /** The largest backlogs give way, so that one workspace's flood costs the others nothing. */
  private shed(): void {
    const smallestFirst = Array.from(this.backlogs.values(), (backlog) => ({ backlog, bytes: backlog.bytes })).sort(
      (left, right) => left.bytes - right.bytes,
    );
    let room = MAX_BACKLOG_BYTES;
    for (const [index, { backlog, bytes }] of smallestFirst.entries()) {
      const share = room / (smallestFirst.length - index);
      if (bytes > share) backlog.shed(share);
      room -= Math.min(bytes, share);
    }
  }

  private isDueForTrim({ workspaceId, batches, newCalls }: Written): boolean {
    const bytes = batches.reduce((sum, batch) => sum + sizeOfBatch(batch), 0);
    const share = Math.max(newCalls / this.limits.maxLogCalls, bytes / this.limits.maxLogBytes);
    // Nothing is known of a log's size until its first trim.
    const growth = (this.growth.get(workspaceId) ?? TRIM_AFTER_SHARE) + share;
    const isDue = growth >= TRIM_AFTER_SHARE;
    this.growth.set(workspaceId, isDue ? 0 : growth);
    return isDue;
  }
}
