import type { LoggedCall } from "../api/types.js";
import { startOf } from "../format.js";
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
  readonly mockId: string | null;
  /** For a call that the server answered itself. */
  readonly answerer: "emulated" | "server" | undefined;
}

const UNIMPLEMENTED = 12;
const PREVIEW_LENGTH = 160;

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
  const { request_id: id, method, mock_id: mockId, matched, emulated } = call;
  return {
    id,
    method,
    outcome: outcomeOf(call),
    label: labelOf(call),
    startedAt: Date.parse(call.started_at),
    durationMs: call.duration_ms,
    preview: startOf(stringifyJson(requestsOf(call)).slice(1, -1) || "no message", PREVIEW_LENGTH),
    mockId,
    answerer: emulated ? "emulated" : matched ? "server" : undefined,
  };
}

export interface CallFilter {
  readonly query: string;
  readonly outcome?: Outcome;
}

export const NO_FILTER: CallFilter = { query: "" };
