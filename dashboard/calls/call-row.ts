import type { LoggedCall } from "../api/types.js";
import { searchFor, startOf } from "../format.js";
import { stringifyJson } from "../json.js";

export type Outcome = "ok" | "error" | "miss" | "open";

/** What the list keeps of a call. The whole of 10,000 entries could be gigabytes. */
export interface CallRow {
  readonly id: string;
  readonly method: string;
  readonly outcome: Outcome;
  readonly label: string;
  readonly startedAt: number;
  readonly durationMs: number | null;
  readonly preview: string;
  readonly searchText: string;
}

const UNIMPLEMENTED = 12;
const PREVIEW_LENGTH = 160;
const SEARCHED_LENGTH = 1000;

export const requestsOf = ({ requests, request }: LoggedCall): unknown[] =>
  requests ?? (request === null || request === undefined ? [] : [request]);
export const responsesOf = ({ responses, response }: LoggedCall): unknown[] =>
  responses ?? (response === null || response === undefined ? [] : [response]);

export function outcomeOf({ status, matched }: LoggedCall): Outcome {
  if (!status) return "open";
  if (status.code === 0) return "ok";
  // A call that was cancelled or unreadable is unmatched too, but no mock would have helped it.
  return !matched && status.code === UNIMPLEMENTED ? "miss" : "error";
}

export function labelOf(call: LoggedCall): string {
  return outcomeOf(call) === "miss" ? "NO MOCK" : (call.status?.name ?? "OPEN");
}

export function rowOf(call: LoggedCall): CallRow {
  const { request_id: id, method, status, trace_id, mock_id, mock_ids, metadata } = call;
  const [requests, responses, metadataText] = [requestsOf(call), responsesOf(call), metadata].map((value) =>
    startOf(stringifyJson(value).slice(1, -1), SEARCHED_LENGTH),
  );
  const words = [id, method, status?.name, status?.message, trace_id, mock_ids ?? mock_id];
  return {
    id,
    method,
    outcome: outcomeOf(call),
    label: labelOf(call),
    startedAt: Date.parse(call.started_at),
    durationMs: call.duration_ms,
    preview: startOf(requests || "no message", PREVIEW_LENGTH),
    searchText: [...words, requests, responses, metadataText].join(" ").toLowerCase(),
  };
}

export interface CallFilter {
  readonly query: string;
  readonly outcome?: Outcome;
}

export const NO_FILTER: CallFilter = { query: "" };

export function filterRows(rows: readonly CallRow[], { query, outcome }: CallFilter): readonly CallRow[] {
  if (!query && !outcome) return rows;
  const isFound = searchFor(query);
  return rows.filter((row) => (!outcome || row.outcome === outcome) && isFound(row.searchText));
}
