import type { ClientHttp2Stream, IncomingHttpHeaders } from "node:http2";
import { unescape as percentDecode } from "node:querystring";
import { ownStatus } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { Code, type Status } from "../base/status.js";
import type { Metadata } from "../engine/protocol/metadata.js";
import type { UpstreamCall } from "../engine/protocol/upstream.js";
import { frame, MessageReader } from "../net/framing.js";
import { metadataFromHeaders } from "../net/grpc-headers.js";

type Outcome = Awaited<UpstreamCall["outcome"]>;

function deferred<T>(): { promise: Promise<T>; resolve(value: T): void } {
  let resolve!: (value: T) => void;
  const promise = new Promise<T>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

/** A gRPC call on a bare HTTP/2 stream. grpc-js's client would join repeated metadata and add its own. */
export class Http2UpstreamCall implements UpstreamCall {
  private readonly headersArrived = deferred<Metadata | undefined>();
  private readonly ended = deferred<Outcome>();
  readonly headers = this.headersArrived.promise;
  readonly outcome = this.ended.promise;
  private reader: MessageReader | undefined;
  private awaitedMessage = deferred<Uint8Array | undefined>();
  private awaitedRoom = deferred<void>();
  private trailing: Outcome | undefined;
  private failure = "it closed the stream without a status";
  private isOver = false;

  constructor(
    private readonly stream: ClientHttp2Stream,
    /** Resets the stream. Closing it would half-close first, which the upstream could take as a normal end. */
    private readonly reset: () => void,
    private readonly upstream: string,
    private readonly limits: Limits,
  ) {
    stream.on("response", (headers, _flags, rawHeaders?: string[]) => this.onHeaders(headers, rawHeaders ?? []));
    stream.on("trailers", (headers, _flags, rawHeaders?: string[]) => this.onTrailers(headers, rawHeaders ?? []));
    stream.on("data", (chunk: Buffer) => this.reader?.push(chunk));
    stream.on("error", (error: Error & { cause?: { code?: string }; code?: string }) => {
      this.failure = error.cause?.code ?? error.code ?? error.message;
    });
    for (const event of ["end", "close"])
      stream.on(event, () => setImmediate(() => (this.reader ? this.reader.end() : this.finish())));
  }

  send(message: Uint8Array): Promise<void> {
    const room = deferred<void>();
    this.awaitedRoom = room;
    if (this.isOver || !this.stream.writable) room.resolve();
    else this.stream.write(frame([message]), () => room.resolve());
    return room.promise;
  }

  halfClose(): void {
    this.stream.end();
  }

  receive(): Promise<Uint8Array | undefined> {
    if (this.isOver) return Promise.resolve(undefined);
    this.awaitedMessage = deferred();
    this.reader?.read();
    return this.awaitedMessage.promise;
  }

  cancel(): void {
    this.finish({ code: Code.CANCELLED, message: "" });
  }

  private onHeaders(headers: IncomingHttpHeaders, rawHeaders: string[]): void {
    if (headers["grpc-status"] !== undefined) {
      this.onTrailers(headers, rawHeaders);
      return this.finish();
    }
    if (!headers["content-type"]?.startsWith("application/grpc")) {
      this.failure = `it answered HTTP ${headers[":status"]}, and not in gRPC`;
      return this.finish();
    }
    const source = {
      pause: () => (this.trailing ? this.stream : this.stream.pause()),
      resume: () => this.stream.resume(),
    };
    this.reader = new MessageReader(source, headers["grpc-encoding"] as string | undefined, this.limits, {
      onIncoming() {},
      onMessage: (message) => this.awaitedMessage.resolve(message),
      onHalfClose: () => this.finish(),
      onBroken: (status) => this.onBroken(status),
    });
    this.headersArrived.resolve(metadataFromHeaders(rawHeaders));
  }

  private onTrailers(headers: IncomingHttpHeaders, rawHeaders: string[]): void {
    const code = /^(\d|1[0-6])$/.test(String(headers["grpc-status"])) ? Number(headers["grpc-status"]) : Code.UNKNOWN;
    this.trailing = {
      status: { code, message: percentDecode(String(headers["grpc-message"] ?? "")) },
      trailers: metadataFromHeaders(rawHeaders),
    };
    // Every message is here now, and Node would drop the unread ones if the connection closed.
    this.stream.resume();
  }

  private onBroken({ code, message }: Status): void {
    const isCutOff = this.reader?.ended && !this.trailing;
    this.finish(isCutOff ? undefined : ownStatus(code, `From the upstream ${this.upstream}: ${message}`));
  }

  private finish(own?: Status): void {
    if (this.isOver) return;
    this.isOver = true;
    this.reader?.stop();
    const lost = ownStatus(Code.UNAVAILABLE, `The call to the upstream ${this.upstream} failed: ${this.failure}`);
    this.ended.resolve((!own && this.trailing) || { status: own ?? lost, trailers: {} });
    this.headersArrived.resolve(undefined);
    this.awaitedMessage.resolve(undefined);
    this.awaitedRoom.resolve();
    this.reset();
  }
}
