import type { Json } from "../../base/json.js";
import type { Status } from "../../base/status.js";
import type { RequestParts, WireFormat } from "./codec.js";
import type { WireFault } from "./faults.js";
import type { Metadata } from "./metadata.js";
import type { UpstreamCall, UpstreamSpec } from "./upstream.js";

/** One call as every transport presents it, whatever its kind. */
export interface Call {
  /** As its protocol spells it. */
  readonly method: string;
  readonly transport: string;
  readonly metadata: Metadata;
  /** The host name that the caller used. */
  readonly authority: string;
  /** The workspace whose dedicated port the call came in on. */
  readonly portOwner: string | undefined;
  /** Set when the protocol says how messages are written. Otherwise each codec tells from the bytes. */
  readonly format?: WireFormat;
  /** Set when replies are wanted in another form than requests have. */
  readonly replyFormat?: WireFormat;
  readonly requestParts?: RequestParts;
  /** Set when the protocol cannot carry a stream. */
  readonly isUnaryOnly?: boolean;
  /** Throws if the caller may not use a workspace without its secret id: `default`, or that of a dedicated port. */
  readonly checkMayUseKeyless?: (way: "default" | "port") => void;
  /** The time that the caller allows, from now. */
  readonly timeoutMs: number | undefined;
  /** Set if the transport itself can answer the call, when no mock does. */
  readonly ownResponse?: ((request: Json) => Json) | undefined;

  start(listener: CallListener): void;
  /** Asks for one `onMessage` or the `onHalfClose`. Until then the caller is held back. */
  read(): void;
  /** At most once, and before any message. */
  sendHeaders(headers: Metadata): void;
  /**
   * `more` says that another message or the end follows at once. Gives false when the caller is not keeping up: wait
   * for `onDrain` before the next message.
   */
  send(message: Uint8Array, more: boolean): boolean;
  /** For a protocol with statuses of its own: what the caller gets, and the log shows, in place of this one. */
  refine?(status: Status): Status;
  end(status: Status, trailers?: Metadata): void;
  /** Ends the call with a fault, once the messages sent so far are out. */
  endWithFault(fault: WireFault): void;
  /** For a protocol whose upstreams do not speak gRPC. The target has been allowed. */
  dial?(target: UpstreamSpec): UpstreamCall;
}

/** What says which workspace a call is for. */
export type CallAddress = Pick<Call, "metadata" | "authority" | "portOwner" | "checkMayUseKeyless">;

export interface CallListener {
  /** This much is arriving, or waits to be read. */
  onIncoming(bytes: number): void;
  onMessage(message: Uint8Array): void;
  onHalfClose(): void;
  onDrain(): void;
  /** The caller has gone. */
  onCancel(): void;
  /** What the caller sent breaks the transport's rules. The listener ends the call with this status. */
  onBroken(status: Status, messageBytes?: number): void;
}
