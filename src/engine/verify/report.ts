// A failed verification as text. The server writes it, so that every language's tests print the same.
import { type Json, startOf, stringifyJson } from "../../base/json.js";
import { printable, quote, shorten } from "../../base/wording.js";
import type { FailureView } from "../conditions/failures.js";
import type { LogEntry } from "../log/log-entry.js";
import type { Verification } from "./verify-spec.js";

const MAX_REQUEST_LENGTH = 300;

const shown = (value: Json | undefined, text: Json | undefined): string =>
  quote(text === undefined ? value : { $text: text });

function failureLine({ path, operator, expected, actual, ...rest }: FailureView): string {
  const wanted = `${operator === "$eq" ? "" : `${operator} `}${shown(expected, rest.expected_text)}`;
  const hint = rest.suggestion === undefined ? "" : ` (the call has ${quote(rest.suggestion)})`;
  return `${path || "the request"}: expected ${wanted}, actual ${shown(actual, rest.actual_text)}${hint}`;
}

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const joined = (lines: readonly string[]): string => lines.map(printable).join("\n");

export function reportWithCalls(message: string, nearest: Verification["near_misses"] = []): string {
  const calls = nearest.flatMap(({ method, request_id, failures }) => [
    `${method} (${request_id})`,
    ...indented(failures.map(failureLine)),
  ]);
  return joined(calls.length === 0 ? [message] : [message, "", "Nearest calls:", ...indented(calls)]);
}

export function reportWithMisses(message: string, misses: readonly LogEntry[]): string {
  return joined([message, ...misses.flatMap((miss) => ["", ...indented(missLines(miss))])]);
}

function missLines({ method, request, requests, status, near_misses = [] }: LogEntry): string[] {
  const sent = shorten(stringifyJson(startOf(requests ?? request, MAX_REQUEST_LENGTH + 1)), MAX_REQUEST_LENGTH);
  const mocks = near_misses.flatMap(({ mock_id, name, failures }) => [
    `near ${name === undefined ? mock_id : `${quote(name)} (${mock_id})`}`,
    ...indented(failures.map(failureLine)),
  ]);
  return [`${method} ${sent}`, ...indented(mocks.length > 0 ? mocks : [status?.message ?? ""])];
}
