import type { Api } from "../api/client.js";
import { readEvents } from "../api/event-stream.js";
import type { LoggedCall, LogPage } from "../api/types.js";
import { parseJson } from "../json.js";
import { Cell } from "../state/cell.js";
import { type CallRow, rowOf } from "./call-row.js";

const MAX_ROWS = 10_000;
const PAGE_SIZE = 1000;
const REDRAW_MS = 150;
const MIN_RETRY_MS = 500;
const MAX_RETRY_MS = 5000;

/** The newest calls of a workspace, kept in step with its log. */
export class CallFeed {
  /** Newest first. Undefined until the log has been read. */
  readonly rows = new Cell<readonly CallRow[] | undefined>(undefined);
  readonly connection = new Cell<"connecting" | "live" | "lost">("connecting");
  private readonly byId = new Map<string, CallRow>();
  private following: AbortController | undefined;
  private redraw: number | undefined;

  constructor(private readonly api: Api) {}

  /** Starts afresh, if it had started. */
  start(): void {
    this.stop();
    this.following = new AbortController();
    this.keepFollowing(this.following.signal);
  }

  stop(): void {
    this.following?.abort();
  }

  /** The stream does not say when someone empties the log, so this looks for a call that should still be there. */
  async checkForReset(): Promise<void> {
    // The oldest of a full log leave it all the time.
    const old = this.rows.value?.[Math.min(this.rows.value.length - 1, MAX_ROWS / 2)];
    if (!old || this.connection.value !== "live") return;
    const { requests } = await this.api.get<LogPage>(`/requests?limit=1&cursor=${old.id}~`);
    if (requests.length === 0 && !this.following?.signal.aborted) this.start();
  }

  private async keepFollowing(stopped: AbortSignal): Promise<void> {
    let retryMs = MIN_RETRY_MS;
    while (!stopped.aborted) {
      const attempt = new AbortController();
      // Whatever the failure, trying again is the cure. The page itself notices a workspace that has gone.
      await this.follow(AbortSignal.any([stopped, attempt.signal])).catch(() => {});
      attempt.abort();
      if (stopped.aborted) return;
      retryMs = this.connection.value === "live" ? MIN_RETRY_MS : Math.min(retryMs * 2, MAX_RETRY_MS);
      this.connection.set("lost");
      await new Promise((resolve) => setTimeout(resolve, retryMs));
    }
  }

  /** Opens the stream before it reads the log, so that no call falls between the two. */
  private async follow(signal: AbortSignal): Promise<void> {
    const stream = await this.api.open("GET", "/requests/stream", undefined, { signal });
    const unconfirmed = new Set(this.byId.keys());
    const events = readEvents(stream, (data) => {
      const row = rowOf(parseJson<LoggedCall>(data));
      unconfirmed.delete(row.id);
      this.put(row);
    });
    await Promise.all([events, this.catchUp(unconfirmed, signal)]);
  }

  private async catchUp(unconfirmed: Set<string>, signal: AbortSignal): Promise<void> {
    let after = "";
    for (let count = 0; count < MAX_ROWS; count += PAGE_SIZE) {
      const page = await this.api.get<LogPage>(`/requests?limit=${PAGE_SIZE}${after}`, signal);
      for (const call of page.requests) {
        // What the stream has brought meanwhile is newer.
        if (unconfirmed.delete(call.request_id) || !this.byId.has(call.request_id)) this.put(rowOf(call));
      }
      if (!page.next_cursor) break;
      after = `&cursor=${page.next_cursor}`;
    }
    for (const id of unconfirmed) this.byId.delete(id);
    this.publish();
    this.connection.set("live");
  }

  private put(row: CallRow): void {
    const known = this.byId.get(row.id);
    if (known && known.outcome !== "open") return;
    this.byId.set(row.id, row);
    this.redraw ??= setTimeout(() => this.publish(), REDRAW_MS);
  }

  private publish(): void {
    clearTimeout(this.redraw);
    this.redraw = undefined;
    // Ids sort by time.
    const rows = [...this.byId.values()].sort((left, right) => (left.id < right.id ? 1 : -1));
    for (const { id } of rows.splice(MAX_ROWS)) this.byId.delete(id);
    this.rows.set(rows);
  }
}
