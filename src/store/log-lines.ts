// The log is stored in batches: the entries of several calls, a line each. A row for each call would be slower.
import type { LogFilter } from "../engine/calls/call-log.js";
import { SUMMARY_END } from "../engine/calls/call-record.js";
import type { LogEntry } from "../engine/calls/log-entry.js";

export interface Batch {
  /** The lowest and highest request id in it. Batches may overlap, since calls end out of order. */
  readonly firstId: string;
  readonly lastId: string;
  readonly calls: number;
  readonly entries: Uint8Array;
}

/** The part of an entry that filters and statistics read. */
export type Summary = Pick<
  LogEntry,
  "method" | "matched" | "status" | "mock_id" | "mock_ids" | "trace_id" | "started_at" | "duration_ms"
>;

const ID_START = '{"request_id":"'.length;

export function idOf(line: string): string {
  return line.slice(ID_START, line.indexOf('"', ID_START));
}

export function summaryOf(line: string): Summary {
  return JSON.parse(`${line.slice(0, line.indexOf(SUMMARY_END))}}`);
}

export function entryOf(line: string): string {
  return line.replace(SUMMARY_END, "");
}

export function linesOf(entries: Uint8Array): string[] {
  return Buffer.from(entries.buffer, entries.byteOffset, entries.length).toString().split("\n").slice(0, -1);
}

/** Gathers lines into a batch. They wait as bytes, where the garbage collector need not look at them. */
export class BatchBuilder {
  private readonly lines: Buffer[] = [];
  private firstId = "";
  private lastId = "";
  bytes = 0;

  add(id: string, line: string): this {
    const bytes = Buffer.from(`${line}\n`);
    if (this.lines.push(bytes) === 1 || id < this.firstId) this.firstId = id;
    if (id > this.lastId) this.lastId = id;
    this.bytes += bytes.length;
    return this;
  }

  build(): Batch {
    return {
      firstId: this.firstId,
      lastId: this.lastId,
      calls: this.lines.length,
      entries: Buffer.concat(this.lines, this.bytes),
    };
  }
}

export function lineFilter({ requestId, before, ...bySummary }: LogFilter): (line: string) => boolean {
  const { method, mockId, statusCode, matched, traceId, sinceMs } = bySummary;
  const needsSummary = Object.values(bySummary).some((wanted) => wanted !== undefined);
  const is = <T>(wanted: T | undefined, actual: T): boolean => wanted === undefined || wanted === actual;
  return (line) => {
    const id = idOf(line);
    if (!is(requestId, id) || (before !== undefined && id >= before)) return false;
    if (!needsSummary) return true;
    const call = summaryOf(line);
    return (
      is(method, call.method) &&
      is(matched, call.matched) &&
      is(statusCode, call.status?.code) &&
      is(traceId, call.trace_id) &&
      (mockId === undefined || (call.mock_ids ?? [call.mock_id]).includes(mockId)) &&
      (sinceMs === undefined || Date.parse(call.started_at) >= sinceMs)
    );
  };
}
