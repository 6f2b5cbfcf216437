import { tick } from "../base/clock.js";
import { Roster } from "../base/roster.js";
import { type Batch, BatchBuilder, lineBytes, sizeOfBatch } from "./log-lines.js";
import type { PendingCall } from "./pending-call.js";

const BATCH_BYTES = 64 * 1024;
/** A call that has been open for less than this is written only for a read. */
const YOUNG_CALL_MS = 250;
/** What a row or a count costs to write, beside its bytes. */
const ROW_COST_BYTES = 2048;

const BURST_MS = 100;
const BURST_LENGTH = 4 * 1024 * 1024;

let clock = 0;

/** A moment in the order of saves, which unlike the time of day never goes back. */
export const nextMoment = (): number => ++clock;

export function batchOf(call: PendingCall): Batch {
  const { id } = call.record;
  const [line, short] = [lineBytes(call.toLine()), call.toShortLine()];
  return {
    firstId: id,
    lastId: id,
    calls: 1,
    ...(short ? { entries: lineBytes(short), whole: line } : { entries: line }),
  };
}

function shortBatchOf(call: PendingCall): Batch {
  return {
    firstId: call.record.id,
    lastId: call.record.id,
    calls: 1,
    entries: lineBytes(call.toShortLine() ?? call.toLine()),
  };
}

/** Calls that have ended. */
export interface WaitingBatch extends Batch {
  /** When the first of them was saved. */
  readonly since: number;
  /** The claim under which they were answered. */
  readonly claim: string | undefined;
}

/** A part of a backlog, small enough for one transaction. */
export interface Portion {
  readonly workspaceId: string;
  readonly batches: readonly WaitingBatch[];
  /** Calls that get a row to themselves: those that are open, or were when they were written. */
  readonly singles: readonly PendingCall[];
  readonly counts: ReadonlyMap<string, number>;
  /** Calls that never reached the database. */
  readonly dropped: number;
  readonly cost: number;
}

/** How much a write takes. */
export interface Extent {
  /** False when someone waits to read. */
  readonly isRoutine: boolean;
  /** Counts are left until they have waited this long. */
  readonly countsWaitMs: number;
}

/** What one workspace has yet to write. */
export class Backlog {
  private wroteCallsAt = tick();
  private wroteCountsAt = tick();
  private full: WaitingBatch[] = [];
  private readonly filling = new BatchBuilder();
  private fillingSince = Number.POSITIVE_INFINITY;
  private fillingClaim: string | undefined;
  private readonly singles = new Roster<PendingCall>();
  private readonly counts = new Map<string, number>();
  private dropped = 0;
  private burst = { since: 0, length: 0 };

  constructor(readonly workspaceId: string) {}

  isDue(callsWaitMs: number, countsWaitMs: number): boolean {
    return this.full.length > 0 || tick() - this.wroteCallsAt > callsWaitMs || this.hasCountsDue(countsWaitMs);
  }

  /** Each will cost an update. */
  get countedMocks(): number {
    return this.counts.size;
  }

  /** Of the calls that have ended. */
  get bytes(): number {
    const texts = this.endedSingles().reduce((sum, { textLength }) => sum + textLength, 0);
    return this.full.reduce((sum, batch) => sum + sizeOfBatch(batch), texts);
  }

  get isEmpty(): boolean {
    return this.full.length + this.filling.bytes + this.singles.size + this.counts.size + this.dropped === 0;
  }

  save(call: PendingCall, claim: string | undefined): void {
    if (call.slot === undefined) call.since = nextMoment();
    if (!call.record.status || call.hasOwnRow || !this.hasTimeFor(call)) {
      call.slot ??= this.singles.add(call);
      return;
    }
    this.unlist(call);
    if (call.textLength > BATCH_BYTES) return void this.full.push({ ...batchOf(call), since: call.since, claim });
    if (claim !== this.fillingClaim) this.closeBatch();
    this.fillingClaim = claim;
    this.fillingSince = Math.min(this.fillingSince, call.since);
    if (this.filling.add(call.record.id, call.toLine()).bytes >= BATCH_BYTES) this.closeBatch();
  }

  count(mockId: string, calls: number): void {
    this.counts.set(mockId, this.countOf(mockId) + calls);
  }

  countOf(mockId: string): number {
    return this.counts.get(mockId) ?? 0;
  }

  /**
   * Takes what was saved up to a moment, until it costs `room`. A routine write leaves the young open calls, most of
   * which will end before they need a row.
   */
  take(upTo: number, room: number, { isRoutine, countsWaitMs }: Extent): Portion {
    this.wroteCallsAt = tick();
    if (this.fillingSince <= upTo) this.closeBatch();
    let cost = 0;
    const fits = (bytes: number): boolean => {
      if (cost >= room) return false;
      cost += ROW_COST_BYTES + bytes;
      return true;
    };
    const batches = new Set(this.full.filter((batch) => batch.since <= upTo && fits(sizeOfBatch(batch))));
    this.full = this.full.filter((batch) => !batches.has(batch));

    const openBefore = isRoutine ? Date.now() - YOUNG_CALL_MS : Number.POSITIVE_INFINITY;
    const isWorthWriting = (call: PendingCall): boolean =>
      call.hasOwnRow
        ? !isRoutine || call.hasNewsBeyondCounts
        : call.record.status !== undefined || call.record.startedAt < openBefore;
    const singles = this.singles
      .items()
      .filter((call) => call.since <= upTo && isWorthWriting(call) && fits(call.textLength));
    for (const call of singles) {
      this.unlist(call);
      call.hasOwnRow = true;
    }

    const counts = new Map<string, number>();
    if (this.hasCountsDue(countsWaitMs)) {
      for (const [mockId, calls] of this.counts) {
        if (!fits(0)) break;
        this.counts.delete(mockId);
        counts.set(mockId, calls);
      }
      if (cost < room) this.wroteCountsAt = tick();
    }
    const { workspaceId, dropped } = this;
    this.dropped = 0;
    return { workspaceId, batches: [...batches], singles, counts, dropped, cost: cost + dropped };
  }

  /** Takes back a portion that could not be written. */
  putBack({ batches, singles, counts, dropped }: Portion): void {
    this.full = [...batches, ...this.full];
    this.dropped += dropped;
    for (const [mockId, calls] of counts) this.count(mockId, calls);
    for (const call of singles) {
      this.save(call, undefined);
      // Whoever waits for it began before now.
      call.since = 0;
    }
  }

  /** Lets the oldest calls go, counted as dropped, until the rest fit in `maxBytes`. Large messages are cut first. */
  shed(maxBytes: number): void {
    for (const call of this.endedSingles()) {
      this.unlist(call);
      this.full.push({ ...shortBatchOf(call), since: call.since, claim: undefined });
    }
    let room = maxBytes;
    const kept: WaitingBatch[] = [];
    for (const batch of this.full.toReversed()) {
      const smaller = room - sizeOfBatch(batch) < maxBytes / 2 ? { ...batch, whole: undefined } : batch;
      room -= sizeOfBatch(smaller);
      if (room >= 0) kept.push(smaller);
      else this.dropped += batch.calls;
    }
    this.full = kept.reverse();
  }

  private hasCountsDue(waitMs: number): boolean {
    return this.counts.size > 0 && tick() - this.wroteCountsAt >= waitMs;
  }

  /** When many large calls end at once, most wait as they are, and become text as they are written. */
  private hasTimeFor({ textLength }: PendingCall): boolean {
    if (textLength <= BATCH_BYTES) return true;
    const now = tick();
    if (now - this.burst.since > BURST_MS) this.burst = { since: now, length: 0 };
    this.burst.length += textLength;
    return this.burst.length <= BURST_LENGTH || this.burst.length === textLength;
  }

  /** Those that wait as they are. */
  private endedSingles(): PendingCall[] {
    return this.singles.items().filter((call) => call.record.status && !call.hasOwnRow);
  }

  private unlist(call: PendingCall): void {
    if (call.slot !== undefined) this.singles.remove(call.slot);
    call.slot = undefined;
  }

  private closeBatch(): void {
    if (this.filling.bytes === 0) return;
    this.full.push({ ...this.filling.take(), since: this.fillingSince, claim: this.fillingClaim });
    this.fillingSince = Number.POSITIVE_INFINITY;
  }
}
