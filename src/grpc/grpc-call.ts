import { constants, type ServerHttp2Stream } from "node:http2";
import type { Socket } from "node:net";
import type { ServerInterceptingCallInterface } from "@grpc/grpc-js";
import { type Call, type CallListener, parseTimeoutMs } from "../engine/calls/call.js";
import { WIRE_FAULTS, type WireFault } from "../engine/calls/faults.js";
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

/** The port that a call came in on. */
export interface CalledPort {
  /** The workspace that it is dedicated to. */
  readonly owner: string | undefined;
  readonly sockets: ReadonlySet<Socket>;
}

/** A grpc-js call as the engine's {@link Call}. */
export class GrpcCall implements Call {
  readonly transport = "grpc";
  readonly method: string;
  readonly metadata: Metadata;
  readonly authority: string;
  readonly portOwner: string | undefined;
  readonly timeoutMs: number | undefined;
  private readonly sendStatus: SendStatus;
  private readonly malformed: Status | undefined;
  private listener: CallListener | undefined;
  private unsentBytes = 0;
  private callerFinished = false;
  private pendingFault: WireFault | undefined;

  constructor(
    private readonly raw: RawCall,
    private readonly port: CalledPort | undefined,
    private readonly limits: Limits,
  ) {
    const { call, headers, rawHeaders } = raw;
    this.method = headers[":path"] ?? "";
    this.portOwner = port?.owner;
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
    stream.on("close", dropListeners);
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
      if (this.unsentBytes > 0) return;
      if (this.pendingFault) this.endWithFault(this.pendingFault);
      else this.listener?.onDrain();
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

  endWithFault(fault: WireFault): void {
    this.pendingFault = fault;
    if (this.unsentBytes > 0) return;
    const { stream, call } = this.raw;
    if (fault === "reset_stream") return void setImmediate(() => stream.close(constants.NGHTTP2_INTERNAL_ERROR));
    if (fault === "goaway") {
      // Closing sends GOAWAY, and lets the connection's other calls finish.
      stream.session?.close();
      return this.end(WIRE_FAULTS.goaway);
    }
    // The session would say goodbye first, so the socket under it is closed instead.
    const { remoteAddress, remotePort } = call.getConnectionInfo();
    const socket = [...(this.port?.sockets ?? [])].find(
      (each) => each.remotePort === remotePort && each.remoteAddress === remoteAddress,
    );
    setImmediate(() => socket?.destroy());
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

/**
 * Only a full collection frees a stream's native handle, and until then it keeps alive all that its listeners reach.
 * Cutting them loose lets the rest of the call die young.
 */
function dropListeners(this: ServerHttp2Stream): void {
  this.removeAllListeners();
}
