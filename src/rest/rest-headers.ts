// Between HTTP's headers and a call's metadata, as grpc-gateway maps them.
import type { IncomingMessage, OutgoingHttpHeaders } from "node:http";
import { Code, type Status } from "../base/status.js";
import { type Metadata, STATUS_DETAILS_TRAILER } from "../engine/protocol/metadata.js";
import { metadataOf } from "../web/web-request.js";

const METADATA_PREFIX = "grpc-metadata-";
/** A service behind the gateway gets these with `grpcgateway-` before their names. */
const STANDARD_HEADER =
  /^(accept(-charset|-language|-ranges)?|authorization|cache-control|content-type|cookie|date|expect|from|if-((none-|schedule-tag-)?match|(un)?modified-since)|max-forwards|origin|pragma|referer|user-agent|via|warning)$/;

/** Each header under its own name, and under the one that the gateway would give it. */
export function restMetadataOf({ rawHeaders, headers: { accept } }: IncomingMessage): Metadata {
  const renamed: string[] = [];
  for (let i = 0; i < rawHeaders.length; i += 2) {
    const [name, value] = [(rawHeaders[i] as string).toLowerCase(), rawHeaders[i + 1] as string];
    if (STANDARD_HEADER.test(name)) renamed.push(`grpcgateway-${name}`, value);
    else if (name.startsWith(METADATA_PREFIX) && name !== METADATA_PREFIX)
      renamed.push(name.slice(METADATA_PREFIX.length), value);
  }
  return { ...metadataOf([...rawHeaders, ...renamed]), ...(accept !== undefined && { accept }) };
}

const prefixed = (prefix: string, metadata: Metadata): Metadata =>
  Object.fromEntries(Object.entries(metadata).map(([name, values]) => [prefix + name, values]));

export const replyHeaders = (headers: Metadata): Metadata => prefixed(METADATA_PREFIX, headers);

/** An error's details are in its body. */
export const replyTrailers = ({ [STATUS_DETAILS_TRAILER]: _details, ...trailers }: Metadata): Metadata =>
  prefixed("grpc-trailer-", trailers);

export const errorHeaders = ({ code, message }: Status): OutgoingHttpHeaders => ({
  "content-type": "application/json",
  ...(code === Code.UNAUTHENTICATED && { "www-authenticate": asHeaderValue(message) }),
});

const MAX_HEADER_LENGTH = 1000;

/** For a user's text, which may have line breaks. */
export const asHeaderValue = (text: string): string =>
  text
    .slice(0, MAX_HEADER_LENGTH)
    .toWellFormed()
    .replace(/[^ -~]+/g, encodeURIComponent)
    .trim();
