import { stringifyJson } from "../../base/json.js";
import { Pacer } from "../../base/scheduling.js";
import type { StoredEntry } from "./call-log.js";
import type { LogEntry } from "./log-entry.js";

/** Without the entry's own keys, which every call would match, and its near misses, which quote the mocks. */
function searchedText(entry: LogEntry): string {
  const { request_id, method, status, trace_id, mock_id, mock_ids, metadata, headers, trailers } = entry;
  const messages = [entry.requests ?? entry.request, entry.responses ?? entry.response];
  const parts = [request_id, method, status?.name, status?.message, status?.details, trace_id, mock_ids ?? mock_id];
  return stringifyJson([...parts, ...messages, metadata, headers, trailers].filter((part) => (part ?? "") !== ""));
}

/** Those that have every word of the query, in any case: as compact JSON, or as the text within a string. */
export async function* entriesWith(query: string, entries: AsyncIterable<StoredEntry>): AsyncIterable<StoredEntry> {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const spellings = words.map((word) => [...new Set([word, JSON.stringify(word).slice(1, -1)])]);
  function hasAll(text: string): boolean {
    const lower = text.toLowerCase();
    return spellings.every((ways) => ways.some((way) => lower.includes(way)));
  }
  const pacer = new Pacer();
  for await (const entry of entries) {
    // The stored text has all that is searched, so most entries need no parsing.
    if (hasAll(Buffer.concat(entry.json).toString()) && hasAll(searchedText(await entry.parse()))) yield entry;
    await pacer.rest();
  }
}
