import type { CallRecord } from "../engine/calls/call-record.js";
import { Roster } from "../engine/roster.js";
import { type Batch, BatchBuilder } from "./log-lines.js";
import type { LogWrite } from "./log-queries.js";

const BATCH_BYTES = 64 * 1024;
/** A call is written this long after it ends, at the latest. Waiting lets a quiet workspace's calls share a row. */
const MAX_WAIT_MS = 1000;
/** A call that has been open for less than this is written only for a read. */
const YOUNG_CALL_MS = 250;

/** A write that was taken from a backlog, and how to put it back if it fails. */
export interface Taken extends LogWrite {
  putBack(backlog: Backlog): void;
}

/** What one workspace has yet to write. */
export class Backlog {
  /** When it last had nothing. */
  private since = performance.now();
  private full: Batch[] = [];
  private filling = new BatchBuilder();
  /** Changed calls that get a batch to themselves: those that are open, or were when they were written. */
  private readonly singles = new Roster<CallRecord>();
  private counts = new Map<string, number>();
  private dropped = 0;

  constructor(readonly workspaceId: string) {}

  get isDue(): boolean {
    return this.full.length > 0 || this.hasWaited;
  }

  private get hasWaited(): boolean {
    return performance.now() - this.since > MAX_WAIT_MS;
  }

  get isEmpty(): boolean {
    return this.full.length + this.filling.bytes + this.singles.size + this.counts.size + this.dropped === 0;
  }

  save(record: CallRecord): void {
    if (!record.status || record.stored) {
      record.slot ??= this.singles.add(record);
      return;
    }
    this.unlist(record);
    if (this.filling.add(record.id, record.toLine()).bytes >= BATCH_BYTES) this.closeBatch();
  }

  count(mockId: string, calls: number): void {
    this.counts.set(mockId, this.countOf(mockId) + calls);
  }

  countOf(mockId: string): number {
    return this.counts.get(mockId) ?? 0;
  }

  /**
   * A routine write leaves the young open calls, most of which will end before they need a row. It leaves counts until
   * they have waited, since each mock's costs an update.
   */
  take(isRoutine: boolean): Taken {
    this.closeBatch();
    const { workspaceId, full, dropped } = this;
    const openBefore = isRoutine ? Date.now() - YOUNG_CALL_MS : Number.POSITIVE_INFINITY;
    let counts = new Map<string, number>();
    if (!isRoutine || this.hasWaited) [counts, this.counts, this.since] = [this.counts, counts, performance.now()];
    const singles = this.singles.items().filter((record) => record.stored || record.startedAt < openBefore);
    const [updated, inserted] = [singles.filter((record) => record.stored), singles.filter((record) => !record.stored)];
    for (const record of singles) {
      this.unlist(record);
      record.stored = true;
    }
    [this.full, this.dropped] = [[], 0];
    const alone = (record: CallRecord): Batch => new BatchBuilder().add(record.id, record.toLine()).build();
    return {
      workspaceId,
      inserts: [...full, ...inserted.map(alone)],
      updates: updated.map(alone),
      counts,
      dropped,
      putBack(backlog) {
        backlog.full = [...full, ...backlog.full];
        backlog.dropped += dropped;
        for (const [mockId, calls] of counts) backlog.count(mockId, calls);
        for (const record of inserted) record.stored = false;
        for (const record of singles) backlog.save(record);
      },
    };
  }

  /** Lets the oldest calls go, counted as dropped, until the rest fit in `maxBytes`. */
  shed(maxBytes: number): void {
    let room = maxBytes;
    const newestToGo = this.full.findLastIndex(({ entries }) => {
      room -= entries.length;
      return room < 0;
    });
    for (const { calls } of this.full.splice(0, newestToGo + 1)) this.dropped += calls;
  }

  private unlist(record: CallRecord): void {
    if (record.slot !== undefined) this.singles.remove(record.slot);
    record.slot = undefined;
  }

  private closeBatch(): void {
    if (this.filling.bytes === 0) return;
    this.full.push(this.filling.build());
    this.filling = new BatchBuilder();
  }
}
