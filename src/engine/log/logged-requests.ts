import { getOwn, isJsonObject, type Json } from "../../base/json.js";
import type { LogEntry } from "./log-entry.js";

function isMarker(message: Json | undefined, key: "$truncated" | "$unreadable"): boolean {
  const marker = isJsonObject(message) && Object.keys(message).length === 1 ? getOwn(message, key) : undefined;
  return isJsonObject(marker) && typeof marker.bytes === "number";
}

/** The messages that the log has whole, and whether it has cut others, or could not decode them. */
export function loggedRequests(entry: LogEntry): { requests: Json[]; isCut: boolean; isMalformed: boolean } {
  const logged = entry.requests ?? (entry.request === null || entry.request === undefined ? [] : [entry.request]);
  const isCut = (message: Json): boolean => entry.truncated === true && isMarker(message, "$truncated");
  return {
    requests: logged.filter((message) => !isCut(message) && !isMarker(message, "$unreadable")),
    isCut: logged.length < (entry.request_count ?? 0) || logged.some(isCut),
    isMalformed: logged.some((message) => isMarker(message, "$unreadable")),
  };
}
