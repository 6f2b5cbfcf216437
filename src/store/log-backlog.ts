import type { CallRecord } from "../engine/calls/call-record.js";
import { Roster } from "../engine/roster.js";
import { type Batch, BatchBuilder, lineBytes, sizeOfBatch } from "./log-lines.js";

const BATCH_BYTES = 64 * 1024;
/** A call is written this long after it ends, at the latest. Waiting lets a quiet workspace's calls share a row. */
const MAX_WAIT_MS = 1000;
/** A call that has been open for less than this is written only for a read. */
const YOUNG_CALL_MS = 250;
/** What a row or a count costs to write, beside its bytes. */
const ROW_COST_BYTES = 2048;

const BURST_MS = 100;
const BURST_LENGTH = 4 * 1024 * 1024;

let clock = 0;

/** A moment in the order of saves, which unlike the time of day never goes back. */
export const nextMoment = (): number => ++clock;

export function batchOf(record: CallRecord): Batch {
  const { id } = record;
  const [line, short] = [lineBytes(record.toLine()), record.toShortLine()];
  return {
    firstId: id,
    lastId: id,
    calls: 1,
    ...(short ? { entries: lineBytes(short), whole: line } : { entries: line }),
  };
}

function shortBatchOf(record: CallRecord): Batch {
  return {
    firstId: record.id,
    lastId: record.id,
    calls: 1,
    entries: lineBytes(record.toShortLine() ?? record.toLine()),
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
  readonly singles: readonly CallRecord[];
  readonly counts: ReadonlyMap<string, number>;
  /** Calls that never reached the database. */
  readonly dropped: number;
  readonly cost: number;
}

/** What one workspace has yet to write. */
export class Backlog {
  /** When its counts were last written. */
  private since = performance.now();
  private full: WaitingBatch[] = [];
  private filling = new BatchBuilder();
  private fillingSince = Number.POSITIVE_INFINITY;
  private fillingClaim: string | undefined;
  private readonly singles = new Roster<CallRecord>();
  private readonly counts = new Map<string, number>();
  private dropped = 0;
  private burst = { since: 0, length: 0 };

  constructor(readonly workspaceId: string) {}

  get isDue(): boolean {
    return this.full.length > 0 || this.hasWaited;
  }

  private get hasWaited(): boolean {
    return performance.now() - this.since > MAX_WAIT_MS;
  }

  /** Of the calls that have ended. */
  get bytes(): number {
    const texts = this.endedSingles().reduce((sum, { textLength }) => sum + textLength, 0);
    return this.full.reduce((sum, batch) => sum + sizeOfBatch(batch), texts);
  }

  get isEmpty(): boolean {
    return this.full.length + this.filling.bytes + this.singles.size + this.counts.size + this.dropped === 0;
  }

  save(record: CallRecord, claim: string | undefined): void {
    const { place } = record;
    if (place.slot === undefined) place.since = nextMoment();
    if (!record.status || place.hasOwnRow || !this.hasTimeFor(record)) {
      place.slot ??= this.singles.add(record);
      return;
    }
    this.unlist(record);
    if (record.textLength > BATCH_BYTES) return void this.full.push({ ...batchOf(record), since: place.since, claim });
    if (claim !== this.fillingClaim) this.closeBatch();
    this.fillingClaim = claim;
    this.fillingSince = Math.min(this.fillingSince, place.since);
    if (this.filling.add(record.id, lineBytes(record.toLine())).bytes >= BATCH_BYTES) this.closeBatch();
  }

  count(mockId: string, calls: number): void {
    this.counts.set(mockId, this.countOf(mockId) + calls);
  }

  countOf(mockId: string): number {
    return this.counts.get(mockId) ?? 0;
  }

  /**
   * Takes what was saved up to a moment, until it costs `room`. A routine write leaves the young open calls, most of
   * which will end before they need a row. It leaves counts until they have waited, since each mock's costs an update.
   */
  take(upTo: number, room: number, isRoutine: boolean): Portion {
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
    const isWorthWriting = (record: CallRecord): boolean =>
      record.place.hasOwnRow
        ? !isRoutine || record.hasNewsBeyondCounts
        : record.status !== undefined || record.startedAt < openBefore;
    const singles = this.singles
      .items()
      .filter((record) => record.place.since <= upTo && isWorthWriting(record) && fits(record.textLength));
    for (const record of singles) {
      this.unlist(record);
      record.place.hasOwnRow = true;
    }

    const counts = new Map<string, number>();
    if (!isRoutine || this.hasWaited) {
      for (const [mockId, calls] of this.counts) if (fits(0) && this.counts.delete(mockId)) counts.set(mockId, calls);
      if (this.counts.size === 0) this.since = performance.now();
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
    for (const record of singles) {
      this.save(record, undefined);
      // Whoever waits for it began before now.
      record.place.since = 0;
    }
  }

  /** Lets the oldest calls go, counted as dropped, until the rest fit in `maxBytes`. Large messages are cut first. */
  shed(maxBytes: number): void {
    for (const record of this.endedSingles()) {
      this.unlist(record);
      this.full.push({ ...shortBatchOf(record), since: record.place.since, claim: undefined });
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

  /** When many large calls end at once, most wait as they are, and become text as they are written. */
  private hasTimeFor({ textLength }: CallRecord): boolean {
    if (textLength <= BATCH_BYTES) return true;
    const now = performance.now();
    if (now - this.burst.since > BURST_MS) this.burst = { since: now, length: 0 };
    this.burst.length += textLength;
    return this.burst.length <= BURST_LENGTH || this.burst.length === textLength;
  }

  /** Those that wait as they are. */
  private endedSingles(): CallRecord[] {
    return this.singles.items().filter(({ status, place }) => status && !place.hasOwnRow);
  }

  private unlist({ place }: CallRecord): void {
    if (place.slot !== undefined) this.singles.remove(place.slot);
    place.slot = undefined;
  }

  private closeBatch(): void {
    if (this.filling.bytes === 0) return;
    this.full.push({ ...this.filling.build(), since: this.fillingSince, claim: this.fillingClaim });
    this.filling = new BatchBuilder();
    this.fillingSince = Number.POSITIVE_INFINITY;
  }
}
