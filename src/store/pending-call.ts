import type { LogSource, PlaceInLog } from "../engine/log/call-log.js";
import { type CallRecord, textLengthOf } from "../engine/log/call-record.js";
import { entryText } from "./entry-text.js";

/** What a call's own row held when it was last written. */
export interface RowState {
  /** How often the log had been cleared. */
  readonly epoch: number;
  /** False after a reset, until the call does something. */
  readonly isListed: boolean;
  readonly requests: number;
  readonly responses: number;
  /** Tells whether anything but those counts has changed. */
  readonly stamp: string;
}

/** A call that the log has yet to finish writing, with the log's own notes on it. */
export class PendingCall implements PlaceInLog {
  readonly record: CallRecord;
  /** Where it waits to be written, and since when. */
  slot: number | undefined;
  since = 0;
  /** Whether it was written while it was open. */
  hasOwnRow = false;
  row: RowState | undefined;
  private isBeforeReset = false;

  constructor(
    private readonly call: LogSource,
    private readonly writer: { save(call: PendingCall): void },
  ) {
    this.record = call.record;
  }

  /** An open call waits in the backlog from its start, and needs saving again only once it has been written. */
  noteChange(): void {
    if (this.hasOwnRow && !this.record.status) this.writer.save(this);
  }

  noteEnd(): void {
    this.writer.save(this);
  }

  get textLength(): number {
    return textLengthOf(this.record);
  }

  /** Counts alone are not worth writing a long stream's row again until someone reads it. */
  get hasNewsBeyondCounts(): boolean {
    return this.stamp !== this.row?.stamp;
  }

  rowState(epoch: number): RowState {
    const { requests, responses } = this.record;
    return { epoch, isListed: true, requests: requests.count, responses: responses.count, stamp: this.stamp };
  }

  /**
   * Whether the log, as it is in this epoch, should have the call. A log is written out before it is cleared, so all
   * that the call's row had came before the reset, and is forgotten here.
   */
  belongsInLog(epoch: number): boolean {
    const { requests, responses, status, nearMissesText } = this.record;
    if (this.row && this.row.epoch !== epoch) {
      this.call.forgetFirst(this.row.requests, this.row.responses);
      this.isBeforeReset = true;
      this.row = { epoch, isListed: false, requests: 0, responses: 0, stamp: "" };
    }
    const isMiss = status !== undefined && nearMissesText !== undefined;
    return this.row?.isListed !== false || requests.count + responses.count > 0 || isMiss;
  }

  toLine(): string {
    return entryText(this.record, this.isBeforeReset);
  }

  /** The line with its large messages cut; undefined if it has none. */
  toShortLine(): string | undefined {
    const { record } = this;
    const requests = record.requests.shortened() ?? record.requests;
    const responses = record.responses.shortened() ?? record.responses;
    if (requests === record.requests && responses === record.responses) return undefined;
    return entryText({ ...record, requests, responses }, this.isBeforeReset);
  }

  private get stamp(): string {
    const { status, requests, responses, matched, mockIds, fault, headers } = this.record;
    const cuts = [requests.isTruncated, responses.isTruncated];
    return [status?.code, this.textLength, cuts, matched, mockIds.length, fault, !headers].join();
  }
}
