// A call's line in the log: its `LogEntry` as JSON text. It begins with the request id, and has a tab after the keys
// of its `Summary`, so that those can be parsed alone. JSON text never holds a bare tab.

import { codeName, OK, type Status } from "../base/status.js";
import type { CallRecord } from "../engine/log/call-record.js";
import type { LogEntry } from "../engine/log/log-entry.js";
import type { Direction, KeptMessages } from "../engine/log/message-list.js";
import { type CallKind, streamsRequests, streamsResponses } from "../engine/protocol/call-kind.js";
import { traceIdOf } from "../engine/protocol/metadata.js";

const json = JSON.stringify;

export const LINE_START = '{"request_id":"';
export const SUMMARY_END = "\t";

/** Messages are JSON text already, and every call needs a line, so the usual keys are joined rather than stringified. */
export function entryText(record: CallRecord, isBeforeReset: boolean): string {
  const { requests, responses, mockIds, metadata, nearMissesText } = record;
  const kind = record.upstream && record.kind === "unary" ? kindFrom(requests.count, responses.count) : record.kind;
  const traceId = traceIdOf(metadata);
  const summary =
    `${LINE_START}${record.id}","method":${json(record.method)},"status":${statusText(record.status)},` +
    `"matched":${record.matched},"mock_id":${mockIds.length > 0 ? `"${mockIds[0]}"` : "null"},` +
    (kind === "bidi_stream" ? `"mock_ids":${json(mockIds)},` : "") +
    `"started_at":"${isoTime(record.startedAt)}","duration_ms":${record.durationMs}` +
    member("before_reset", isBeforeReset || undefined) +
    `,"trace_id":${traceId === null ? "null" : json(traceId)}`;
  return (
    `${summary}${SUMMARY_END},"kind":"${kind}","transport":"${record.transport}","metadata":${json(metadata)}` +
    (kind === "unary" ? "" : all("request", requests) + all("response", responses)) +
    (streamsRequests(kind) ? "" : first("request", requests)) +
    (streamsResponses(kind) ? "" : first("response", responses)) +
    member("headers", record.headers) +
    member("trailers", record.trailers) +
    member("emulated", record.isEmulated || undefined) +
    (record.effectCount > 0 ? `,"effects":[${record.effectsText}],"effect_count":${record.effectCount}` : "") +
    member("fault", record.fault) +
    member("upstream", record.upstream) +
    member("not_recorded", record.notRecorded) +
    member("ignored_fields", record.ignoredFields as string[] | undefined) +
    (nearMissesText ? `,"near_misses":${nearMissesText}` : "") +
    member("truncated", requests.isTruncated || responses.isTruncated || undefined) +
    "}"
  );
}

/** Nothing, for a value that is undefined. */
function member<Key extends keyof LogEntry>(key: Key, value: LogEntry[Key] | undefined): string {
  return value === undefined ? "" : `,"${key}":${json(value)}`;
}

function first(key: Direction, { kept }: KeptMessages): string {
  return `,"${key}":${kept[0]?.text ?? "null"}`;
}

function all(key: Direction, { kept, count, timesUs }: KeptMessages): string {
  return `,"${key}s":[${kept.map(({ text }) => text).join()}],"${key}_count":${count},"${key}_times_us":[${timesUs.join()}]`;
}

/** A forwarded method may have no known kind until its messages show one. */
function kindFrom(requestCount: number, responseCount: number): CallKind {
  if (requestCount > 1) return responseCount > 1 ? "bidi_stream" : "client_stream";
  return responseCount > 1 ? "server_stream" : "unary";
}

function statusText(status: Status | undefined): string {
  if (!status) return "null";
  if (status === OK) return '{"code":0,"name":"OK","message":""}';
  const { code, name = codeName(code), message, detailsText } = status;
  return `{"code":${code},"name":"${name}","message":${json(message)}${detailsText ? `,"details":${detailsText}` : ""}}`;
}

let lastTime = { ms: 0, text: "" };

/** Formatting a date is slow, and under load many calls share a millisecond. */
function isoTime(ms: number): string {
  if (ms !== lastTime.ms) lastTime = { ms, text: new Date(ms).toISOString() };
  return lastTime.text;
}
