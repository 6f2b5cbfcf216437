import type { OutgoingHttpHeaders } from "node:http2";
import { canonicalBase64 } from "../base/bytes.js";
import type { Status } from "../base/status.js";
import { addMetadata, isBinaryName, type Metadata, TRANSPORT_HEADERS, valuesOf } from "../engine/protocol/metadata.js";

/** Node's HTTP/2 throws on a second value for these names, so their values travel joined. */
const SINGLE_VALUED =
  /^(access-control-.*|age|authorization|content-.*|date|dnt|etag|expires|from|if-.*|last-modified|location|max-forwards|proxy-authorization|range|referer|retry-after|tk|upgrade-insecure-requests|user-agent|x-content-type-options)$/;

export function headersOf(metadata: Metadata | undefined): OutgoingHttpHeaders {
  const headers: OutgoingHttpHeaders = {};
  for (const [name, given] of Object.entries(metadata ?? {})) {
    const values = valuesOf(given).map((value) => (isBinaryName(name) ? value.replace(/=+$/, "") : value));
    headers[name] = SINGLE_VALUED.test(name) ? values.join(", ") : values;
  }
  return headers;
}

export function trailersOf({ code, message }: Status, metadata: Metadata | undefined): OutgoingHttpHeaders {
  const trailers = metadata ? headersOf(metadata) : {};
  trailers["grpc-status"] = String(code);
  if (message !== "") trailers["grpc-message"] = encodeStatusMessage(message);
  return trailers;
}

const TIMEOUT_UNIT_MS: Record<string, number> = { H: 3_600_000, M: 60_000, S: 1000, m: 1, u: 1e-3, n: 1e-6 };

/** Reads a `grpc-timeout` header; NaN when it is malformed. */
export function parseTimeoutMs(header: string | undefined): number | undefined {
  if (header === undefined) return undefined;
  const [, amount, unit = ""] = /^(\d{1,8})([HMSmun])$/.exec(header) ?? [];
  return Number(amount) * (TIMEOUT_UNIT_MS[unit] ?? Number.NaN);
}

/** A message as it travels in `grpc-message`. HTTP would trim a space at either end, so those are escaped too. */
export function encodeStatusMessage(message: string): string {
  return message.replace(/[^ -$&-~]+|^ | $/g, encodeURIComponent);
}

/** Reads Node's flat list of header names and values, which alone keeps repeated headers apart. */
export function metadataFromHeaders(rawHeaders: readonly string[]): Metadata {
  const metadata: Metadata = {};
  for (let i = 0; i < rawHeaders.length; i += 2) {
    const name = (rawHeaders[i] as string).toLowerCase();
    const value = rawHeaders[i + 1] as string;
    if (name.startsWith(":") || TRANSPORT_HEADERS.has(name)) continue;
    if (!isBinaryName(name)) addMetadata(metadata, name, value);
    else for (const part of value.split(",")) addMetadata(metadata, name, canonicalBase64(part.trim()) ?? part);
  }
  return metadata;
}
