import type { CallRecord } from "./call-record.js";
import type { LogEntry } from "./log-entry.js";
import type { MethodStats } from "./method-stats.js";

export interface LogFilter {
  readonly requestId?: string;
  readonly method?: string;
  readonly mockId?: string;
  readonly statusCode?: number;
  readonly matched?: boolean;
  readonly traceId?: string;
  readonly sinceMs?: number;
  /** Only calls older than this request id. */
  readonly before?: string;
}

export interface LogPage {
  /** Newest first, each as JSON text. */
  readonly entries: readonly { requestId: string; text: string }[];
  readonly hasMore: boolean;
  /** Calls that the log's caps have pushed out. */
  readonly dropped: number;
}

/** The log of calls and the counts of mocks. Writes cost a call almost nothing; every read sees all before it. */
export interface CallLog {
  /** Notes that a call has begun, changed or ended. Its end must be saved just once. */
  save(record: CallRecord): void;
  count(workspaceId: string, mockId: string): void;
  read(workspaceId: string, filter: LogFilter, limit: number): Promise<LogPage>;
  /** Visits every call, of one method or all, in no set order and without holding them all. Gives the dropped count. */
  scan(workspaceId: string, method: string | undefined, visit: (entry: LogEntry) => void): Promise<number>;
  stats(workspaceId: string): Promise<{ methods: MethodStats[]; dropped: number }>;
  /** Hands over each entry, as JSON text, when it is written or rewritten. Gives the function that stops it. */
  follow(
    workspaceId: string,
    filter: Pick<LogFilter, "method" | "matched">,
    listener: (entries: readonly string[]) => void,
  ): Promise<() => void>;
  callCounts(workspaceId: string, mockIds: readonly string[]): Promise<Map<string, number>>;
  clear(workspaceId: string): Promise<void>;
}
