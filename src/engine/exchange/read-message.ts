import { type Json, stringifyJson } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import { heapBytesOf } from "../../base/memory.js";
import { type Direction, forLog, type LoggedMessage } from "../log/message-list.js";
import type { Catalog } from "../protocol/catalog.js";
import {
  type DecodedRequest,
  forwarding,
  type MethodCodec,
  type RequestParts,
  type WireFormat,
} from "../protocol/codec.js";

export interface ReadJob {
  readonly method: string;
  readonly direction: Direction;
  readonly bytes: Uint8Array;
  readonly format: WireFormat | undefined;
  readonly parts?: RequestParts;
  readonly isForLog: boolean;
  /** Whether anything but the log will look at it. */
  readonly needsJson: boolean;
  readonly limits: Limits;
}

/** What came of reading a message. */
export interface Reading extends Omit<DecodedRequest, "json"> {
  readonly logged: LoggedMessage | undefined;
  /** What its JSON takes in memory. */
  readonly heapBytes: number;
}

export interface ReadingAside extends Reading {
  /** Brings the JSON into this process, if it was asked for. */
  readonly build: (() => Promise<Json>) | undefined;
}

/** Reads a message away from the event loop. It gives up, with undefined, if the message is no longer wanted. */
export type ReadAside = (
  workspace: { readonly id: string; readonly catalog: Catalog },
  job: ReadJob,
  isWanted: () => boolean,
) => Promise<ReadingAside | undefined>;

/** Throws for a message that is malformed. Gives undefined for one whose JSON is over `maxHeapBytes`. */
export function readMessage(
  codec: MethodCodec,
  job: ReadJob,
  maxHeapBytes: number,
): (Reading & DecodedRequest) | undefined {
  const { bytes, limits } = job;
  const { json, format, method, ignoredFields }: DecodedRequest =
    job.direction === "request"
      ? codec.readRequest(bytes, limits, job.format, job.parts)
      : { json: forwarding(codec).readResponse(bytes, limits), format: "protobuf" };
  const heapBytes = heapBytesOf(json);
  if (heapBytes > maxHeapBytes) return undefined;
  const logged = job.isForLog ? forLog(stringifyJson(json), bytes.length, limits) : undefined;
  return { json, format, method, ignoredFields, logged, heapBytes };
}
