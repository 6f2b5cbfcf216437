import { constants } from "node:http2";
import type { ServerInterceptingCallInterface } from "@grpc/grpc-js";
import { type Call, type CallListener, parseTimeoutMs } from "../engine/calls/call.js";
import { ownStatus } from "../engine/errors.js";
import { type Limits, overLimit } from "../engine/limits.js";
import { type Metadata, metadataFromHeaders } from "../engine/metadata.js";
import { Code, type Status } from "../engine/status.js";
import { quote } from "../engine/text.js";
import { isMidMessage, type RawCall } from "./catch-all.js";
import { toGrpcMetadata } from "./grpc-metadata.js";

type SendStatus = ServerInterceptingCallInterface["sendStatus"];

const SEND_WINDOW_BYTES = 64 * 1024;
// What a queued message costs beyond its bytes, so that a run of tiny ones fills the window too.
const MESSAGE_OVERHEAD_BYTES = 128;

/** A grpc-js call as the engine's {@link Call}. */
export class GrpcCall implements Call {
  readonly transport = "grpc";
  readonly method: string;
  readonly metadata: Metadata;
  readonly authority: string;
  readonly timeoutMs: number | undefined;
  private readonly sendStatus: SendStatus;
  private readonly malformed: Status | undefined;
  private listener: CallListener | undefined;
  private unsentBytes = 0;
  private callerFinished = false;

  constructor(
    private readonly raw: RawCall,
    readonly portOwner: string | undefined,
    private readonly limits: Limits,
  ) {
    const { call, headers, rawHeaders } = raw;
    this.method = headers[":path"] ?? "";
    this.authority = headers[":authority"] ?? headers.host ?? "";
    this.metadata = metadataFromHeaders(rawHeaders);
    const timeout = headers["grpc-timeout"];
    const timeoutMs = timeout === undefined ? undefined : parseTimeoutMs(String(timeout));
    if (Number.isNaN(timeoutMs))
      this.malformed = ownStatus(Code.INTERNAL, `grpc-timeout ${quote(timeout)} is malformed`);
    else this.timeoutMs = timeoutMs;
    // grpc-js ends a call by itself when a message is too large or does not decompress. The engine must log that.
    this.sendStatus = call.sendStatus;
    call.sendStatus = ({ code, details }) => this.onRefused(code, details);
  }

  start(listener: CallListener): void {
    this.listener = listener;
    const { call, stream } = this.raw;
    if (stream.closed) return listener.onCancel();
    call.start(this);
    if (this.malformed) listener.onBroken(this.malformed);
  }

  read(): void {
    this.raw.call.startRead();
  }

  sendHeaders(headers: Metadata): void {
    this.raw.call.sendMetadata(toGrpcMetadata(headers));
  }

  send(message: Uint8Array): boolean {
    const cost = message.length + MESSAGE_OVERHEAD_BYTES;
    this.unsentBytes += cost;
    const bytes = Buffer.isBuffer(message) ? message : Buffer.from(message.buffer, message.byteOffset, message.length);
    this.raw.call.sendMessage(bytes, () => {
      this.unsentBytes -= cost;
      if (this.unsentBytes === 0) this.listener?.onDrain();
    });
    return this.unsentBytes < SEND_WINDOW_BYTES;
  }

  end(status: Status, trailers?: Metadata): void {
    this.sendStatus.call(this.raw.call, {
      code: status.code,
      details: status.message,
      metadata: trailers && toGrpcMetadata(trailers),
    });
  }

  onReceiveMetadata(): void {}

  onReceiveMessage(message: Buffer): void {
    this.listener?.onMessage(message);
  }

  onReceiveHalfClose(): void {
    this.callerFinished = true;
    // Node ends the readable side of a stream that was reset, too.
    if (this.raw.stream.closed) this.listener?.onCancel();
    else if (!isMidMessage(this.raw.call)) this.listener?.onHalfClose();
    else this.listener?.onBroken({ code: Code.INTERNAL, message: "The request ended in the middle of a message" });
  }

  /** grpc-js calls this at the end of every call, not only of a cancelled one. */
  onCancel(): void {
    this.listener?.onCancel();
    if (this.callerFinished) return;
    // Tell a caller that is still sending to stop, once the status is on its way.
    setImmediate(() => this.raw.stream.close(constants.NGHTTP2_NO_ERROR));
  }

  private onRefused(code: number, details: string): void {
    if (this.raw.stream.closed) return this.listener?.onCancel();
    const tooLarge = code === Code.RESOURCE_EXHAUSTED;
    const message = tooLarge ? overLimit(this.limits, "maxMessageBytes", "The request is too large") : details;
    this.listener?.onBroken(ownStatus(code, message));
  }
}
