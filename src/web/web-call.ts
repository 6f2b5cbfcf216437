import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { ownStatus } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { Code, type Status } from "../base/status.js";
import type { Call, CallListener } from "../engine/protocol/call.js";
import type { WireFormat } from "../engine/protocol/codec.js";
import { WIRE_FAULTS, type WireFault } from "../engine/protocol/faults.js";
import type { Metadata } from "../engine/protocol/metadata.js";
import { encodingRefusal, MessageReader, MessageWriter } from "../net/framing.js";
import { headersOf } from "../net/grpc-headers.js";
import { responseHeaders } from "./cors.js";
import { feedBody, metadataOf } from "./web-request.js";
import type { WebProtocol } from "./wire-format.js";

/** An HTTP/1.1 request in gRPC-Web or Connect, as the engine's {@link Call}. */
export class WebCall implements Call {
  readonly transport: string;
  readonly format: WireFormat;
  readonly isUnaryOnly: boolean;
  readonly metadata: Metadata;
  readonly authority: string;
  readonly portOwner = undefined;
  readonly timeoutMs: number | undefined;
  private reader!: MessageReader;
  private writer!: MessageWriter;
  private headers: Metadata = {};
  private unaryResponse: Uint8Array | undefined;
  private pendingFault: WireFault | undefined;

  constructor(
    readonly method: string,
    private readonly request: IncomingMessage,
    private readonly response: ServerResponse,
    private readonly protocol: WebProtocol,
    private readonly limits: Limits,
    readonly checkMayUseDefault: () => void,
  ) {
    this.transport = protocol.transport;
    this.format = protocol.format;
    this.isUnaryOnly = protocol.framing.isUnary;
    this.timeoutMs = protocol.timeoutMs;
    this.metadata = metadataOf(request);
    this.authority = request.headers.host ?? "";
  }

  start(listener: CallListener): void {
    const { request, response, protocol, limits } = this;
    this.reader = new MessageReader(request, protocol.compression, limits, listener);
    this.writer = new MessageWriter(
      (bytes, done) => this.open().write(this.forWire(bytes), done),
      () => (this.pendingFault ? this.endWithFault(this.pendingFault) : listener.onDrain()),
    );
    feedBody(request, protocol, this.reader, listener, limits);
    response.on("close", () => {
      listener.onCancel();
      this.reader.stop();
    });
    if (Number.isNaN(this.timeoutMs))
      listener.onBroken(ownStatus(Code.INVALID_ARGUMENT, "The timeout header is malformed"));
    const refusal = encodingRefusal(protocol.compression);
    if (refusal) listener.onBroken(refusal);
  }

  read(): void {
    this.reader.read();
  }

  sendHeaders(headers: Metadata): void {
    this.headers = headers;
    if (!this.isUnaryOnly) this.open().flushHeaders();
  }

  send(message: Uint8Array, more: boolean): boolean {
    if (!this.isUnaryOnly) return this.writer.send(message, more);
    this.unaryResponse = message;
    return true;
  }

  end(status: Status, trailers: Metadata = {}): void {
    const { framing } = this.protocol;
    // What the caller still sends is passed over.
    this.request.removeAllListeners("data").resume();
    if (!framing.isUnary) {
      this.writer.flush();
      return void this.open().end(this.forWire(framing.endFrame(status, trailers)));
    }
    this.headers = { ...this.headers, ...framing.trailerHeaders(trailers) };
    if (status.code === Code.OK) return void this.open().end(this.unaryResponse);
    const { httpStatus, headers, body } = framing.failure(status, trailers);
    this.open(httpStatus, headers).end(body);
  }

  /** HTTP/1.1 has a connection for each call: to reset the one is to close the other, and GOAWAY is a last response. */
  endWithFault(fault: WireFault): void {
    this.pendingFault = fault;
    this.writer.flush();
    if (this.writer.unsentBytes > 0) return;
    if (fault !== "goaway") return this.breakOff();
    this.response.shouldKeepAlive = false;
    this.response.on("finish", () => this.request.socket.end());
    this.end(WIRE_FAULTS.goaway);
  }

  /** A browser silently sends a request again if its connection closes before a response has begun. */
  private breakOff(): void {
    const { httpVersion, socket } = this.request;
    // HTTP/1.0 has no chunks, so there the close would complete an empty response.
    if (httpVersion !== "1.0") this.open().flushHeaders();
    socket.destroySoon();
  }

  private open(httpStatus = 200, own: OutgoingHttpHeaders = {}): ServerResponse {
    const { request, response, protocol } = this;
    if (response.headersSent) return response;
    const fromMock = headersOf(this.headers);
    return response.writeHead(httpStatus, {
      ...fromMock,
      ...responseHeaders(request, Object.keys(fromMock)),
      "content-type": protocol.contentType,
      ...own,
    });
  }

  private forWire(bytes: Buffer): Buffer | string {
    const { framing } = this.protocol;
    return !framing.isUnary && framing.isBase64 ? bytes.toString("base64") : bytes;
  }
}
