// A logged call's requests, as the workspace's schema reads them now. It may have grown since the call.
import { StubwireError } from "../../base/errors.js";
import { childrenOf, getOwn, isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import { Code } from "../../base/status.js";
import type { MethodCodec } from "../protocol/codec.js";
import type { LogEntry } from "./log-entry.js";

export interface LoggedRequests {
  /** Those that the log has whole. */
  readonly requests: Json[];
  /** Whether it lacks all or part of others. */
  readonly isCut: boolean;
  /** Whether others are no message of the method. */
  readonly isMalformed: boolean;
}

const [CUT, MALFORMED] = [Symbol(), Symbol()];

function markerIn(message: Json, key: "$truncated" | "$unreadable"): JsonObject | undefined {
  const marker = isJsonObject(message) && Object.keys(message).length === 1 ? getOwn(message, key) : undefined;
  return isJsonObject(marker) && typeof marker.bytes === "number" ? marker : undefined;
}

/** Whether some of it stayed bytes for want of a type. */
function hasUndecodedPart(json: Json): boolean {
  if (typeof json !== "object" || json === null) return false;
  return "$unknown" in json || "@value" in json || childrenOf(json).some(hasUndecodedPart);
}

function messagesOf({ requests, request = null, matched, status }: LogEntry, codec: MethodCodec): Json[] {
  // A google.protobuf.Value may itself be null. A call that was judged had its request.
  const isNullValue = codec.requestShape.wellKnown === "Value" && (matched || status?.code === Code.UNIMPLEMENTED);
  return requests ?? (request === null && !isNullValue ? [] : [request]);
}

export function loggedRequests(entry: LogEntry, codec: MethodCodec, limits: Limits): LoggedRequests {
  function decoded(bytesOf: () => Uint8Array): Json | typeof MALFORMED {
    try {
      return codec.readRequest(bytesOf(), limits, "protobuf").json;
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      return MALFORMED;
    }
  }

  function read(message: Json): Json | typeof CUT | typeof MALFORMED {
    if (entry.truncated && markerIn(message, "$truncated")) return CUT;
    const unreadable = markerIn(message, "$unreadable");
    const { kind, writeRequest } = codec;
    if (!kind || !writeRequest) return unreadable ? MALFORMED : message;
    if (!unreadable) return hasUndecodedPart(message) ? decoded(() => writeRequest(message)) : message;
    const bytes = Buffer.from(String(unreadable.base64), "base64");
    if (bytes.length !== unreadable.bytes) return CUT;
    // With no bytes, it was something else about the call that could not be read, such as its URL.
    return bytes.length === 0 ? MALFORMED : decoded(() => bytes);
  }

  const all = messagesOf(entry, codec).map(read);
  return {
    requests: all.filter((message): message is Json => typeof message !== "symbol"),
    isCut: all.length < (entry.request_count ?? 0) || all.includes(CUT),
    isMalformed: all.includes(MALFORMED),
  };
}
