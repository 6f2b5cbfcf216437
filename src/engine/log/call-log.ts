import type { CallRecord } from "./call-record.js";
import type { LogEntry } from "./log-entry.js";

export interface LogFilter {
  readonly requestId?: string;
  /** Any of these. */
  readonly methods?: readonly string[];
  readonly mockId?: string;
  readonly statusCode?: number;
  readonly matched?: boolean;
  readonly traceId?: string;
  readonly sinceMs?: number;
  /** Only calls older than this request id. */
  readonly before?: string;
}

/** The part of an entry that is quick to read. */
export type Summary = Pick<
  LogEntry,
  "method" | "matched" | "status" | "mock_id" | "mock_ids" | "trace_id" | "started_at" | "duration_ms" | "before_reset"
>;

/** An entry as it is stored. It is parsed only as far as it is asked for. */
export interface StoredEntry {
  readonly requestId: string;
  /** JSON text, in pieces. */
  readonly json: readonly Uint8Array[];
  summary(): Summary;
  parse(): Promise<LogEntry>;
}

/** One look at a log, which has every call that was made before it began. It never holds them all. */
export interface LogReading {
  /** Newest first. */
  readonly entries: AsyncIterable<StoredEntry>;
  /** Whether a server that has died, or does not answer, may have had calls that are not here. */
  readonly hasGap: boolean;
  /** Calls that the log's caps have pushed out. Ask last, so that it covers those that went meanwhile. */
  dropped(): Promise<number>;
}

export interface LogSource {
  readonly record: CallRecord;
  /** Drops the messages that came before the log was cleared. */
  forgetFirst(requests: number, responses: number): void;
}

/** How an open call tells the log of its progress. */
export interface PlaceInLog {
  noteChange(): void;
  /** Just once. */
  noteEnd(): void;
}

/** The log of calls and the counts of mocks. Writes cost a call almost nothing. */
export interface CallLog {
  /**
   * Call it before a call does anything, and wait if it gives a promise: it makes sure that a crash would be known to
   * have left a gap. Never rejects.
   */
  claim(workspace: { readonly id: string; readonly version: number }): Promise<void> | undefined;
  /** Lists a call that has just begun. */
  begin(call: LogSource): PlaceInLog;
  count(workspaceId: string, mockId: string): void;
  read(workspaceId: string, filter: LogFilter): Promise<LogReading>;
  /** Hands over each entry when it is written or rewritten. Gives the function that stops it. */
  follow(
    workspaceId: string,
    filter: Pick<LogFilter, "methods" | "matched">,
    listener: (entries: readonly StoredEntry[]) => void,
  ): Promise<() => void>;
  callCounts(workspaceId: string, mockIds: readonly string[]): Promise<Map<string, number>>;
  /** Also forgets its gaps. A call that is open comes back with what it does from then on. */
  clear(workspaceId: string): Promise<void>;
}
