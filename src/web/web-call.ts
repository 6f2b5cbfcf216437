import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { ownStatus, StubwireError } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { Code, type Status } from "../base/status.js";
import type { Call, CallListener } from "../engine/protocol/call.js";
import type { RequestParts, WireFormat } from "../engine/protocol/codec.js";
import { WIRE_FAULTS, type WireFault } from "../engine/protocol/faults.js";
import type { Metadata } from "../engine/protocol/metadata.js";
import { ACCEPTED_ENCODINGS, compress, encodingRefusal, replyEncoding } from "../net/compression.js";
import { breakStream, type HttpExchange } from "../net/connection.js";
import { MessageReader, MessageWriter } from "../net/framing.js";
import { headersOf } from "../net/grpc-headers.js";
import { responseHeaders } from "./cors.js";
import { feedBody, metadataOf } from "./web-request.js";
import { headerOf, type WebProtocol } from "./wire-format.js";

/** An HTTP request in gRPC-Web, Connect or REST, as the engine's {@link Call}. */
export class WebCall implements Call {
  readonly transport: string;
  readonly format: WireFormat;
  readonly replyFormat: WireFormat | undefined;
  readonly requestParts: RequestParts | undefined;
  readonly isUnaryOnly: boolean;
  readonly metadata: Metadata;
  readonly authority: string;
  readonly portOwner: string | undefined;
  readonly timeoutMs: number | undefined;
  private readonly replyEncoding: string | undefined;
  private contentType: string;
  private listener!: CallListener;
  private reader!: MessageReader;
  private writer!: MessageWriter;
  private headers: Metadata = {};
  private hasSent = false;
  private unaryResponse: Uint8Array | undefined;
  private pendingFault: WireFault | undefined;

  constructor(
    readonly method: string,
    private readonly http: HttpExchange,
    private readonly protocol: WebProtocol,
    private readonly limits: Limits,
    readonly checkMayUseKeyless: Call["checkMayUseKeyless"],
  ) {
    const { request, connection } = http;
    this.portOwner = connection.owner;
    const { framing, transcoding } = protocol;
    // Chunks have no frames that could be compressed one by one.
    if (framing.kind !== "chunked")
      this.replyEncoding = replyEncoding(
        // A REST caller that sends a compressed body has not thereby asked for one.
        transcoding ? undefined : protocol.compression,
        headerOf(request.headers, protocol.encodingHeaders.accept),
      );
    this.contentType = protocol.contentType;
    this.transport = protocol.transport;
    this.format = protocol.format;
    this.replyFormat = transcoding && "protobuf";
    this.requestParts = transcoding?.requestParts;
    this.isUnaryOnly = framing.kind === "unary" && !transcoding?.isStreamed;
    this.timeoutMs = protocol.timeoutMs;
    this.metadata = transcoding?.metadata ?? metadataOf(request.rawHeaders);
    this.authority = request.headers.host ?? "";
  }

  start(listener: CallListener): void {
    const { protocol, limits } = this;
    const { request, response } = this.http;
    this.listener = listener;
    this.reader = new MessageReader(request, protocol.compression, limits, listener);
    this.writer = new MessageWriter(
      (bytes, done) => this.open().write(this.forWire(bytes), done),
      () => (this.pendingFault ? this.endWithFault(this.pendingFault) : listener.onDrain()),
      this.replyEncoding,
      protocol.framing.kind === "chunked",
    );
    // Browsers, which gRPC-Web is for, cannot stream a request over HTTP/1.1.
    if (protocol.framing.kind === "enveloped" && (this.http.stream || protocol.transport === "connect"))
      this.http.allowPauses();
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
    const { framing, transcoding } = this.protocol;
    this.headers = transcoding?.headers(headers) ?? headers;
    if (framing.kind === "enveloped") this.open().flushHeaders();
  }

  send(given: Uint8Array, more: boolean): boolean {
    const { framing } = this.protocol;
    const message = this.transcode(given);
    if (!message) return true;
    const separator = framing.kind === "chunked" && framing.separator(!this.hasSent);
    if (separator) this.writer.send(Buffer.from(separator), true);
    this.hasSent = true;
    if (framing.kind !== "unary") return this.writer.send(message, more);
    this.unaryResponse = this.replyEncoding ? compress(message, this.replyEncoding) : message;
    return true;
  }

  end(status: Status, trailers: Metadata = {}): void {
    const { framing, transcoding } = this.protocol;
    // What the caller still sends is passed over.
    this.http.request.removeAllListeners("data").resume();
    this.writer.flush();
    if (framing.kind === "enveloped") return void this.open().end(this.forWire(framing.endFrame(status, trailers)));
    if (transcoding) this.http.response.addTrailers(headersOf(transcoding.trailers(trailers)));
    this.headers = { ...this.headers, ...framing.trailerHeaders(trailers) };
    if (framing.kind === "chunked" && (this.hasSent || status.code === Code.OK))
      return void this.open().end(framing.ending(status, trailers, !this.hasSent));
    if (status.code === Code.OK) return void this.open().end(this.unaryResponse);
    const { httpStatus, headers, body } = framing.failure(status, trailers);
    this.open(httpStatus, headers).end(body);
  }

  endWithFault(fault: WireFault): void {
    this.pendingFault = fault;
    this.writer.flush();
    if (this.writer.unsentBytes > 0) return;
    const { request, response, stream } = this.http;
    if (fault !== "goaway") return this.breakOff(fault);
    if (stream) stream.session?.close();
    else {
      // HTTP/1.1 has no GOAWAY, so this is a last response.
      response.shouldKeepAlive = false;
      response.on("finish", () => request.socket.end());
    }
    this.end(WIRE_FAULTS.goaway);
  }

  /** Undefined if the message cannot be sent, which ends the call. */
  private transcode(message: Uint8Array): Uint8Array | undefined {
    const { transcoding } = this.protocol;
    if (!transcoding) return message;
    try {
      const { bytes, contentType = this.contentType } = transcoding.reply(message);
      if (!this.hasSent) this.contentType = contentType;
      return bytes;
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      return void this.listener.onBroken(error.status);
    }
  }

  /** A browser silently sends a request again if its connection closes before a response has begun. */
  private breakOff(fault: Exclude<WireFault, "goaway">): void {
    const { request, stream, connection } = this.http;
    // HTTP/1.0 has no chunks, so there the close would complete an empty response.
    if (request.httpVersion !== "1.0") this.open().flushHeaders();
    if (stream) breakStream(stream, connection, fault);
    else request.socket.destroySoon();
  }

  private open(httpStatus = 200, own: OutgoingHttpHeaders = {}): ServerResponse {
    const { request, response } = this.http;
    const { framing, encodingHeaders } = this.protocol;
    if (response.headersSent) return response;
    const isCompressed =
      this.replyEncoding !== undefined &&
      (framing.kind === "enveloped" || (httpStatus === 200 && this.unaryResponse !== undefined));
    const fromMock = headersOf(this.headers);
    return response.writeHead(httpStatus, {
      ...fromMock,
      ...responseHeaders(request, [...Object.keys(fromMock), ...(isCompressed ? [encodingHeaders.reply] : [])]),
      "content-type": this.contentType,
      [encodingHeaders.accept]: ACCEPTED_ENCODINGS,
      ...(isCompressed && { [encodingHeaders.reply]: this.replyEncoding }),
      ...own,
    });
  }

  private forWire(bytes: Buffer): Buffer | string {
    const { framing } = this.protocol;
    return framing.kind === "enveloped" && framing.isBase64 ? bytes.toString("base64") : bytes;
  }
}
