import type { CallKind } from "../catalog.js";
import { newRequestId } from "../ids.js";
import { stringifyJson } from "../json.js";
import type { Limits } from "../limits.js";
import { type NearMiss, showFailures } from "../matching/near-misses.js";
import { type Metadata, traceIdOf } from "../metadata.js";
import { codeName, type Status } from "../status.js";
import type { Call } from "./call.js";

const json = JSON.stringify;

/** What the log knows of one call. It fills up as the call goes on. */
export class CallRecord {
  readonly id: string;
  readonly method: string;
  readonly traceId: string | null;
  private readonly transport: string;
  private readonly metadata: Metadata;
  kind: CallKind = "unary";
  mockId: string | null = null;
  /** Whether a mock, or the server's own reply for the method, took the call. */
  matched = false;
  nearMisses: readonly NearMiss[] | undefined;
  status: Status | undefined;
  durationMs: number | null = null;
  private request: string | undefined;
  private response: string | undefined;
  private truncated = false;
  /** For the log's own use: whether the record waits to be written, and whether it has a row. */
  queued = false;
  stored = false;

  constructor(
    readonly workspaceId: string,
    call: Call,
    readonly startedAt: number,
    private readonly limits: Limits,
  ) {
    this.id = newRequestId(startedAt);
    this.method = call.method;
    this.transport = call.transport;
    this.metadata = call.metadata;
    this.traceId = traceIdOf(call.metadata);
  }

  addRequest(text: string): void {
    this.request = this.cut(text);
  }

  /** Keeps a payload that could not be decoded, so that the user can see what came. */
  addUnreadableRequest(bytes: Uint8Array): void {
    const kept = Buffer.from(bytes.subarray(0, Math.floor(this.limits.maxLoggedMessageBytes * 0.75)));
    this.truncated ||= kept.length < bytes.length;
    this.request = json({ $unreadable: { bytes: bytes.length, base64: kept.toString("base64") } });
  }

  addResponse(text: string): void {
    this.response = this.cut(text);
  }

  /** The log entry. Messages are JSON text already, so it is joined rather than stringified. */
  toText(): string {
    const { status, nearMisses } = this;
    const shownStatus = status
      ? `{"code":${status.code},"name":"${codeName(status.code)}","message":${json(status.message)}}`
      : "null";
    return (
      `{"request_id":"${this.id}","method":${json(this.method)},"kind":"${this.kind}",` +
      `"transport":"${this.transport}","metadata":${json(this.metadata)},"trace_id":${json(this.traceId)},` +
      `"request":${this.request ?? "null"},"response":${this.response ?? "null"},` +
      `"status":${shownStatus},"mock_id":${json(this.mockId)},"matched":${this.matched},` +
      `"started_at":"${isoTime(this.startedAt)}","duration_ms":${this.durationMs}` +
      (nearMisses ? `,"near_misses":${stringifyJson(nearMisses.map(showNearMiss))}` : "") +
      (this.truncated ? ',"truncated":true}' : "}")
    );
  }

  private cut(text: string): string {
    const maxBytes = this.limits.maxLoggedMessageBytes;
    if (text.length * 3 <= maxBytes) return text;
    const bytes = Buffer.byteLength(text);
    if (bytes <= maxBytes) return text;
    this.truncated = true;
    const start = Buffer.from(text.slice(0, maxBytes)).subarray(0, maxBytes).toString();
    return json({ $truncated: { bytes, start } });
  }
}

function showNearMiss({ mock, failures }: NearMiss): object {
  return { mock_id: mock.id, name: mock.spec.name, failures: showFailures(failures) };
}

let lastTime = { ms: 0, text: "" };

/** Formatting a date is slow, and under load many calls share a millisecond. */
function isoTime(ms: number): string {
  if (ms !== lastTime.ms) lastTime = { ms, text: new Date(ms).toISOString() };
  return lastTime.text;
}
