import type { IncomingHttpHeaders, OutgoingHttpHeaders, ServerHttp2Stream } from "node:http2";
import { ownStatus } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { Code, type Status } from "../base/status.js";
import { quote } from "../base/wording.js";
import type { Call, CallListener } from "../engine/protocol/call.js";
import type { WireFormat } from "../engine/protocol/codec.js";
import { WIRE_FAULTS, type WireFault } from "../engine/protocol/faults.js";
import type { Metadata } from "../engine/protocol/metadata.js";
import { ACCEPTED_ENCODINGS, encodingRefusal, replyEncoding } from "../net/compression.js";
import { breakStream, type Connection, stopCaller } from "../net/connection.js";
import { MessageReader, MessageWriter } from "../net/framing.js";
import { headersOf, metadataFromHeaders, parseTimeoutMs, trailersOf } from "../net/grpc-headers.js";

const RESPONSE_HEADERS = { ":status": 200, "content-type": "application/grpc" };
const JSON_TYPE = "application/grpc+json";
const JSON_RESPONSE_HEADERS = { ...RESPONSE_HEADERS, "content-type": JSON_TYPE };
const THEN_TRAILERS = { waitForTrailers: true, endStream: false, sendDate: false };
const AND_NOTHING_MORE = { endStream: true, sendDate: false };

/** An HTTP/2 stream as the engine's {@link Call}. */
export class GrpcCall implements Call {
  readonly transport = "grpc";
  readonly method: string;
  readonly format: WireFormat | undefined;
  readonly metadata: Metadata;
  readonly authority: string;
  readonly portOwner: string | undefined;
  readonly timeoutMs: number | undefined;
  private readonly responseHeaders: OutgoingHttpHeaders;
  private readonly replyEncoding: string | undefined;
  private reader!: MessageReader;
  private writer!: MessageWriter;
  private ended = false;
  private pendingFault: WireFault | undefined;

  constructor(
    private readonly stream: ServerHttp2Stream,
    private readonly headers: IncomingHttpHeaders,
    rawHeaders: readonly string[],
    private readonly connection: Connection,
    private readonly limits: Limits,
    readonly checkMayUseKeyless?: Call["checkMayUseKeyless"],
  ) {
    this.method = headers[":path"] ?? "";
    const isJson = headers["content-type"] === JSON_TYPE;
    this.format = isJson ? "json" : undefined;
    // Nearly every client says that it accepts gzip, so only one that compresses its own messages is taken to ask.
    const used = headers["grpc-encoding"] as string | undefined;
    this.replyEncoding =
      used && used !== "identity"
        ? replyEncoding(used, headers["grpc-accept-encoding"] as string | undefined)
        : undefined;
    this.responseHeaders = isJson ? JSON_RESPONSE_HEADERS : RESPONSE_HEADERS;
    if (this.replyEncoding) this.responseHeaders = { ...this.responseHeaders, "grpc-encoding": this.replyEncoding };
    this.metadata = metadataFromHeaders(rawHeaders);
    this.authority = headers[":authority"] ?? headers.host ?? "";
    this.portOwner = connection.owner;
    this.timeoutMs = parseTimeoutMs(headers["grpc-timeout"] as string | undefined);
  }

  start(listener: CallListener): void {
    const { stream, headers } = this;
    const encoding = headers["grpc-encoding"] as string | undefined;
    this.reader = new MessageReader(stream, encoding, this.limits, listener);
    this.writer = new MessageWriter(
      (bytes, done) => this.open() && stream.write(bytes, done),
      () => (this.pendingFault ? this.endWithFault(this.pendingFault) : listener.onDrain()),
      this.replyEncoding,
    );
    stream.on("data", (chunk: Buffer) => this.ended || this.reader.push(chunk));
    // Node ends the readable side of a stream that was reset, too.
    stream.on("end", () => (stream.closed ? listener.onCancel() : this.reader.end()));
    stream.on("close", () => {
      listener.onCancel();
      this.reader.stop();
    });
    if (Number.isNaN(this.timeoutMs)) {
      listener.onBroken(ownStatus(Code.INTERNAL, `grpc-timeout ${quote(headers["grpc-timeout"])} is malformed`));
    }
    const refusal = encodingRefusal(encoding);
    if (refusal) listener.onBroken(refusal);
  }

  read(): void {
    this.reader.read();
  }

  sendHeaders(metadata: Metadata): void {
    this.open({ ...this.responseHeaders, ...headersOf(metadata) });
  }

  send(message: Uint8Array, more: boolean): boolean {
    return this.writer.send(message, more);
  }

  end(status: Status, metadata?: Metadata): void {
    const { stream } = this;
    this.ended = true;
    if (stream.closed || stream.destroyed) return;
    const trailers = trailersOf(status, metadata);
    const lastMessages = this.writer.takeHeld();
    if (!lastMessages && !stream.headersSent) {
      stream.respond(
        { ...this.responseHeaders, "grpc-accept-encoding": ACCEPTED_ENCODINGS, ...trailers },
        AND_NOTHING_MORE,
      );
      return this.stopCaller();
    }
    this.open();
    stream.on("wantTrailers", () => {
      stream.sendTrailers(trailers);
      this.stopCaller();
    });
    stream.end(lastMessages);
  }

  endWithFault(fault: WireFault): void {
    const { stream, writer } = this;
    this.ended = true;
    this.pendingFault = fault;
    writer.flush();
    if (writer.unsentBytes > 0) return;
    if (fault === "goaway") {
      // Closing sends GOAWAY, and lets the connection's other calls finish.
      stream.session?.close();
      return this.end(WIRE_FAULTS.goaway);
    }
    breakStream(stream, this.connection, fault);
  }

  /** Sends the headers unless they are out, and says whether the stream can still be written. */
  private open(headers = this.responseHeaders): boolean {
    const { stream } = this;
    if (stream.closed || stream.destroyed) return false;
    if (!stream.headersSent) stream.respond(headers, THEN_TRAILERS);
    return true;
  }

  private stopCaller(): void {
    if (!this.reader.ended) stopCaller(this.stream);
  }
}
