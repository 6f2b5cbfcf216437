import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http";
import type { Status } from "../base/status.js";
import type { WireFormat } from "../engine/protocol/codec.js";
import type { Metadata } from "../engine/protocol/metadata.js";

/** What sets one browser protocol, in one of its encodings, apart from the others. */
export interface WebProtocol {
  readonly transport: "grpc-web" | "connect";
  readonly format: WireFormat;
  /** Of the response. */
  readonly contentType: string;
  readonly compression: string | undefined;
  /** The header in which the caller lists the encodings that it takes, and the one that names the reply's. */
  readonly encodingHeaders: { readonly accept: string; readonly reply: string };
  /** NaN when malformed. */
  readonly timeoutMs: number | undefined;
  readonly framing: EnvelopedFraming | UnaryFraming;
}

/** Messages travel in gRPC's frames, and a last frame of the protocol's own carries the status. */
export interface EnvelopedFraming {
  readonly isUnary: false;
  readonly isBase64: boolean;
  endFrame(status: Status, trailers: Metadata): Buffer;
}

/** A request is one bare message, and so is a response, which cannot begin until its status is known. */
export interface UnaryFraming {
  readonly isUnary: true;
  /** The request message, when it came in the URL. */
  readonly message?: Buffer;
  trailerHeaders(trailers: Metadata): Metadata;
  failure(status: Status, trailers: Metadata): { httpStatus: number; headers: OutgoingHttpHeaders; body: string };
}

export const encodingHeadersWith = (prefix: "" | "connect-"): WebProtocol["encodingHeaders"] => ({
  accept: `${prefix}accept-encoding`,
  reply: `${prefix}content-encoding`,
});

export function headerOf(headers: IncomingHttpHeaders, name: string): string | undefined {
  return headers[name] as string | undefined;
}
