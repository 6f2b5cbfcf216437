import type { CallKind } from "../catalog.js";
import { newRequestId } from "../ids.js";
import type { Limits } from "../limits.js";
import { type Metadata, traceIdOf } from "../metadata.js";
import { codeName, OK, type Status } from "../status.js";
import type { Call } from "./call.js";
import type { Fault } from "./faults.js";
import { MessageList } from "./message-list.js";

const json = JSON.stringify;
const MAX_MOCK_IDS_KEPT = 100;
const MAX_IGNORED_FIELDS_KEPT = 20;

/** Follows the keys that filters read, so that those can be parsed alone. JSON text never holds a bare tab. */
export const SUMMARY_END = "\t";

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

/** The log's own notes on a call. */
interface PlaceInLog {
  /** Where it waits to be written, and since when. */
  slot: number | undefined;
  since: number;
  /** Whether it was written while it was open. */
  hasOwnRow: boolean;
  row: RowState | undefined;
}

/** What the log knows of one call. It fills up as the call goes on. */
export class CallRecord {
  readonly id: string;
  method: string;
  private readonly transport: string;
  private readonly metadata: Metadata;
  readonly requests: MessageList;
  readonly responses: MessageList;
  headers: Metadata | undefined;
  trailers: Metadata | undefined;
  /** The mocks that answered, in the order of their first answer. */
  readonly mockIds: string[] = [];
  /** Whether a mock, or the server's own reply for the method, took the call, and nothing in it missed. */
  matched = false;
  nearMissesText: string | undefined;
  fault: Fault | undefined;
  upstream: string | undefined;
  notRecorded: string | undefined;
  status: Status | undefined;
  durationMs: number | null = null;
  /** The fields of a JSON request that its schema does not have. */
  private ignoredFields: string[] | undefined;
  readonly place: PlaceInLog = { slot: undefined, since: 0, hasOwnRow: false, row: undefined };
  private isBeforeReset = false;

  constructor(
    readonly workspaceId: string,
    call: Call,
    public kind: CallKind,
    readonly startedAt: number,
    limits: Limits,
  ) {
    this.id = newRequestId(startedAt);
    this.method = call.method;
    this.transport = call.transport;
    this.metadata = call.metadata;
    this.requests = new MessageList(limits);
    this.responses = new MessageList(limits);
  }

  addMock(id: string): void {
    if (this.mockIds.length < MAX_MOCK_IDS_KEPT && !this.mockIds.includes(id)) this.mockIds.push(id);
  }

  addIgnoredFields(paths: readonly string[]): void {
    this.ignoredFields = [...new Set([...(this.ignoredFields ?? []), ...paths])].slice(0, MAX_IGNORED_FIELDS_KEPT);
  }

  /** Of the messages that it keeps. */
  get textLength(): number {
    return this.requests.length + this.responses.length;
  }

  /** Counts alone are not worth writing a long stream's row again until someone reads it. */
  get hasNewsBeyondCounts(): boolean {
    return this.stamp !== this.place.row?.stamp;
  }

  private get stamp(): string {
    const { status, textLength, requests, responses, matched, mockIds, fault, headers } = this;
    return [
      status?.code,
      textLength,
      requests.isTruncated,
      responses.isTruncated,
      matched,
      mockIds.length,
      fault,
      !headers,
    ].join();
  }

  rowState(epoch: number): RowState {
    return { epoch, isListed: true, requests: this.requests.count, responses: this.responses.count, stamp: this.stamp };
  }

  /**
   * Whether the log, as it is in this epoch, should have the call. A log is written out before it is cleared, so all
   * that the call's row had came before the reset, and is forgotten here.
   */
  belongsInLog(epoch: number): boolean {
    const { place, requests, responses, status } = this;
    if (place.row && place.row.epoch !== epoch) {
      requests.forgetFirst(place.row.requests);
      responses.forgetFirst(place.row.responses);
      this.isBeforeReset = true;
      place.row = { epoch, isListed: false, requests: 0, responses: 0, stamp: "" };
    }
    const isMiss = status !== undefined && this.nearMissesText !== undefined;
    return place.row?.isListed !== false || requests.count + responses.count > 0 || isMiss;
  }

  /** The entry with its large messages cut; undefined if it has none. */
  toShortLine(): string | undefined {
    const [requests, responses] = [this.requests.shortened(), this.responses.shortened()];
    return requests || responses ? this.toLine(requests, responses) : undefined;
  }

  /** The log entry. Messages are JSON text already, so it is joined rather than stringified. */
  toLine(requests = this.requests, responses = this.responses): string {
    const { nearMissesText, fault, headers, trailers, mockIds, metadata } = this;
    const kind = this.upstream && this.kind === "unary" ? kindFrom(requests.count, responses.count) : this.kind;
    const isStream = kind !== "unary";
    const traceId = traceIdOf(metadata);
    return (
      `{"request_id":"${this.id}","method":${json(this.method)},"status":${statusText(this.status)},` +
      `"matched":${this.matched},"mock_id":${mockIds.length > 0 ? `"${mockIds[0]}"` : "null"},` +
      (kind === "bidi_stream" ? `"mock_ids":${json(mockIds)},` : "") +
      `"started_at":"${isoTime(this.startedAt)}","duration_ms":${this.durationMs},` +
      (this.isBeforeReset ? '"before_reset":true,' : "") +
      `"trace_id":${traceId === null ? "null" : json(traceId)}${SUMMARY_END},` +
      `"kind":"${kind}","transport":"${this.transport}","metadata":${json(metadata)},` +
      `${requests.toText("request", isStream)},${responses.toText("response", isStream)}` +
      (kind === "server_stream" ? `,${requests.toText("request", false)}` : "") +
      (kind === "client_stream" ? `,${responses.toText("response", false)}` : "") +
      (headers ? `,"headers":${json(headers)}` : "") +
      (trailers ? `,"trailers":${json(trailers)}` : "") +
      (fault ? `,"fault":"${fault}"` : "") +
      (this.upstream ? `,"upstream":${json(this.upstream)}` : "") +
      (this.notRecorded ? `,"not_recorded":${json(this.notRecorded)}` : "") +
      (this.ignoredFields ? `,"ignored_fields":${json(this.ignoredFields)}` : "") +
      (nearMissesText ? `,"near_misses":${nearMissesText}` : "") +
      (requests.isTruncated || responses.isTruncated ? ',"truncated":true}' : "}")
    );
  }
}

/** A forwarded method may have no known kind until its messages show one. */
function kindFrom(requestCount: number, responseCount: number): CallKind {
  if (requestCount > 1) return responseCount > 1 ? "bidi_stream" : "client_stream";
  return responseCount > 1 ? "server_stream" : "unary";
}

function statusText(status: Status | undefined): string {
  if (!status) return "null";
  if (status === OK) return '{"code":0,"name":"OK","message":""}';
  const { code, message, detailsText } = status;
  return `{"code":${code},"name":"${codeName(code)}","message":${json(message)}${detailsText ? `,"details":${detailsText}` : ""}}`;
}

let lastTime = { ms: 0, text: "" };

/** Formatting a date is slow, and under load many calls share a millisecond. */
function isoTime(ms: number): string {
  if (ms !== lastTime.ms) lastTime = { ms, text: new Date(ms).toISOString() };
  return lastTime.text;
}
