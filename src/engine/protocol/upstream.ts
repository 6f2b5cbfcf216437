import { type Static, Type } from "@sinclair/typebox";
import type { Status } from "../../base/status.js";
import { Closed } from "../../base/validation.js";
import type { Metadata } from "./metadata.js";

export const UpstreamSpec = Closed({
  upstream: Type.String({ description: "host:port, one of the server's --allow-upstream." }),
  tls: Type.Optional(Type.Boolean()),
});
export type UpstreamSpec = Static<typeof UpstreamSpec>;

/** A call to a real service. Failures of any sort come as its status. */
export interface UpstreamCall {
  /** Undefined if the call ends without any. */
  readonly headers: Promise<Metadata | undefined>;
  /** Resolves when the upstream can take more. */
  send(message: Uint8Array): Promise<void>;
  halfClose(): void;
  /** The next response, or undefined after the last. One at a time. */
  receive(): Promise<Uint8Array | undefined>;
  /** Settles once every response is received. */
  readonly outcome: Promise<{ status: Status; trailers: Metadata }>;
  cancel(): void;
}

/** The only way out of the server. */
export interface Upstreams {
  /** Throws unless the server may dial it. */
  checkAllowed(upstream: string): void;
  /** Throws if the target is not allowed, or the call has been through this server before. */
  open(target: UpstreamSpec, method: string, metadata: Metadata, timeoutMs: number | undefined): UpstreamCall;
}
