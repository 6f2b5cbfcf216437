// The log is stored in batches: the entries of several calls, a line each. A row for each call would be slower.
// `entry-text.ts` has the format of a line.

import type { LogFilter, StoredEntry, Summary } from "../engine/log/call-log.js";
import type { LogEntry } from "../engine/log/log-entry.js";
import { parseStoredJson } from "../text/parse-json.js";
import { LINE_START, SUMMARY_END } from "./entry-text.js";

export interface Batch {
  /** The lowest and highest request id in it. Batches may overlap, since calls end out of order. */
  readonly firstId: string;
  readonly lastId: string;
  readonly calls: number;
  readonly entries: Uint8Array;
  /** For a batch of one call whose large messages are cut in `entries`: its line with them whole. */
  readonly whole?: Uint8Array;
}

export const sizeOfBatch = ({ entries, whole = entries }: Batch): number => whole.length;

const ID_START = LINE_START.length;

/** It stays bytes, which the heap does not hold. */
export class Line implements StoredEntry {
  readonly requestId: string;

  /** `bytes` end with the line break. */
  constructor(readonly bytes: Buffer) {
    this.requestId = bytes.toString("latin1", ID_START, bytes.indexOf('"', ID_START));
  }

  get json(): Uint8Array[] {
    const tab = this.bytes.indexOf(SUMMARY_END);
    return [this.bytes.subarray(0, tab), this.bytes.subarray(tab + 1, -1)];
  }

  summary(): Summary {
    const unclosed = this.bytes.toString("utf8", 0, this.bytes.indexOf(SUMMARY_END));
    return JSON.parse(`${unclosed}}`);
  }

  async parse(): Promise<LogEntry> {
    return parseStoredJson(this.bytes.toString()) as LogEntry;
  }

  /** The line with other values in its summary, and more keys at its end. */
  amended(summary: Partial<Summary>, more: Partial<LogEntry>): Line {
    const start = JSON.stringify({ ...this.summary(), ...summary }).slice(0, -1);
    const rest = this.bytes.subarray(this.bytes.indexOf(SUMMARY_END), -"}\n".length);
    return new Line(Buffer.concat([Buffer.from(start), rest, Buffer.from(`,${JSON.stringify(more).slice(1)}\n`)]));
  }
}

export function linesOf(entries: Uint8Array): Line[] {
  const bytes = Buffer.from(entries.buffer, entries.byteOffset, entries.length);
  const lines: Line[] = [];
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf("\n", start) + 1 || bytes.length;
    lines.push(new Line(bytes.subarray(start, end)));
    start = end;
  }
  return lines;
}

export const oldestFirst = (left: Line, right: Line): number =>
  left.requestId < right.requestId ? -1 : Number(left.requestId > right.requestId);

export const lineBytes = (text: string): Buffer => Buffer.from(`${text}\n`);

/** A character of a string takes at most this many bytes in UTF-8. */
const MAX_BYTES_PER_UNIT = 3;
const LINE_BREAK = 0x0a;

/** Gathers lines into a batch. They wait as bytes, where the garbage collector need not look at them. */
export class BatchBuilder {
  private buffer = Buffer.alloc(0);
  private calls = 0;
  private firstId = "";
  private lastId = "";
  bytes = 0;

  /** Takes a line's text; or its bytes, which end with the line break. */
  add(id: string, line: string | Buffer): this {
    if (++this.calls === 1 || id < this.firstId) this.firstId = id;
    if (id > this.lastId) this.lastId = id;
    this.makeRoom(typeof line === "string" ? line.length * MAX_BYTES_PER_UNIT + 1 : line.length);
    if (typeof line !== "string") this.bytes += line.copy(this.buffer, this.bytes);
    else {
      this.bytes += this.buffer.write(line, this.bytes);
      this.buffer[this.bytes++] = LINE_BREAK;
    }
    return this;
  }

  /** Gives what it has, and starts again with the room that it had. */
  take(): Batch {
    const { firstId, lastId, calls } = this;
    const entries = Buffer.from(this.buffer.subarray(0, this.bytes));
    this.calls = 0;
    this.bytes = 0;
    this.lastId = "";
    return { firstId, lastId, calls, entries };
  }

  private makeRoom(more: number): void {
    if (this.bytes + more <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.bytes + more, 2 * this.buffer.length));
    this.buffer.copy(larger, 0, 0, this.bytes);
    this.buffer = larger;
  }
}

export function lineFilter({ requestId, before, ...bySummary }: LogFilter): (line: Line) => boolean {
  const { methods, mockId, statusCode, matched, traceId, sinceMs } = bySummary;
  const needsSummary = Object.values(bySummary).some((wanted) => wanted !== undefined);
  const is = <T>(wanted: T | undefined, actual: T): boolean => wanted === undefined || wanted === actual;
  return (line) => {
    if (!is(requestId, line.requestId) || (before !== undefined && line.requestId >= before)) return false;
    if (!needsSummary) return true;
    const call = line.summary();
    return (
      (methods?.includes(call.method) ?? true) &&
      is(matched, call.matched) &&
      is(statusCode, call.status?.code) &&
      is(traceId, call.trace_id) &&
      (mockId === undefined || (call.mock_ids ?? [call.mock_id]).includes(mockId)) &&
      (sinceMs === undefined || Date.parse(call.started_at) >= sinceMs)
    );
  };
}
