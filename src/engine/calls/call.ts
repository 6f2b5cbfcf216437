import type { WireFormat } from "../catalog.js";
import type { Metadata } from "../metadata.js";
import type { Status } from "../status.js";
import type { WireFault } from "./faults.js";

/** One call as every transport presents it, whatever its kind. */
export interface Call {
  /** The path that was called: `/package.Service/Method`. */
  readonly method: string;
  readonly transport: string;
  readonly metadata: Metadata;
  /** The host name that the caller used. */
  readonly authority: string;
  /** The workspace whose dedicated port the call came in on. */
  readonly portOwner: string | undefined;
  /** Set when the protocol says how messages are written. Otherwise each codec tells from the bytes. */
  readonly format?: WireFormat;
  /** Set when the protocol cannot carry a stream. */
  readonly isUnaryOnly?: boolean;
  /** Throws if the caller may not use the workspace `default`, which has no secret id. */
  readonly checkMayUseDefault?: () => void;
  /** The time that the caller allows, from now. */
  readonly timeoutMs: number | undefined;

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
  end(status: Status, trailers?: Metadata): void;
  /** Ends the call with a fault, once the messages sent so far are out. */
  endWithFault(fault: WireFault): void;
}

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

const TIMEOUT_UNIT_MS: Record<string, number> = { H: 3_600_000, M: 60_000, S: 1000, m: 1, u: 1e-3, n: 1e-6 };

/** Reads a `grpc-timeout` header; NaN when it is malformed. */
export function parseTimeoutMs(header: string | undefined): number | undefined {
  if (header === undefined) return undefined;
  const [, amount, unit = ""] = /^(\d{1,8})([HMSmun])$/.exec(header) ?? [];
  return Number(amount) * (TIMEOUT_UNIT_MS[unit] ?? Number.NaN);
}
