import type { OutgoingHttpHeaders } from "node:http2";
import { isBinaryName, type Metadata, valuesOf } from "../engine/metadata.js";
import { encodeStatusMessage, type Status } from "../engine/status.js";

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
