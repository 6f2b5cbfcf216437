import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import type { Status } from "../base/status.js";
import type { RequestParts, WireFormat } from "../engine/protocol/codec.js";
import type { Metadata } from "../engine/protocol/metadata.js";

/** What sets one protocol over plain HTTP, in one of its encodings, apart from the others. */
export interface WebProtocol {
  readonly transport: "grpc-web" | "connect" | "rest";
  readonly format: WireFormat;
  /** Of the response. */
  readonly contentType: string;
  readonly compression: string | undefined;
  /** The header in which the caller lists the encodings that it takes, and the one that names the reply's. */
  readonly encodingHeaders: { readonly accept: string; readonly reply: string };
  /** NaN when malformed. */
  readonly timeoutMs: number | undefined;
  readonly framing: EnvelopedFraming | UnaryFraming | ChunkedFraming;
  readonly transcoding?: Transcoding;
}

/** For a protocol whose requests and replies are not the method's messages and metadata as they stand. */
export interface Transcoding {
  readonly metadata: Metadata;
  readonly requestParts: RequestParts;
  /** Whether the method streams, in either direction. The request is one message all the same. */
  readonly isStreamed: boolean;
  /** Throws if the message cannot be sent. */
  reply(protobuf: Uint8Array): { readonly bytes: Uint8Array; readonly contentType?: string };
  headers(headers: Metadata): Metadata;
  /** Those that follow the body, as HTTP's own trailers. */
  trailers(trailers: Metadata): Metadata;
}

/** Messages travel in gRPC's frames, and a last frame of the protocol's own carries the status. */
export interface EnvelopedFraming {
  readonly kind: "enveloped";
  readonly isBase64: boolean;
  endFrame(status: Status, trailers: Metadata): Buffer;
}

/** A request is one bare message, and a call that fails before its response has begun has an HTTP status. */
interface BareFraming {
  /** The request message, when it came in the URL. */
  readonly message?: Buffer;
  trailerHeaders(trailers: Metadata): Metadata;
  failure(status: Status, trailers: Metadata): { httpStatus: number; headers: OutgoingHttpHeaders; body: string };
}

/** The response is one bare message too, and cannot begin until its status is known. */
export interface UnaryFraming extends BareFraming {
  readonly kind: "unary";
}

/** The response begins with its first message, and the others follow as they come. */
export interface ChunkedFraming extends BareFraming {
  readonly kind: "chunked";
  /** What goes before a message. */
  separator(isFirst: boolean): string;
  ending(status: Status, trailers: Metadata, isEmpty: boolean): string;
}

/** Indexed by gRPC code. */
const HTTP_STATUSES = [200, 499, 500, 400, 504, 404, 409, 403, 429, 400, 409, 400, 501, 500, 503, 500, 401];

export const httpStatusOf = ({ code }: Status): number => HTTP_STATUSES[code] ?? 500;

export const encodingHeadersWith = (prefix: "" | "connect-"): WebProtocol["encodingHeaders"] => ({
  accept: `${prefix}accept-encoding`,
  reply: `${prefix}content-encoding`,
});

export function headerOf(headers: IncomingHttpHeaders, name: string): string | undefined {
  return headers[name] as string | undefined;
}
