import { createServer, type Server } from "node:http";
import type { Socket } from "node:net";
import { StubwireError } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import { MAX_TIMER_MS } from "../base/scheduling.js";
import type { Connection } from "../net/connection.js";
import { MAX_HEADER_BYTES } from "../net/listen.js";
import { rawRefusal, requestTooSlow } from "./refusals.js";
import type { RequestRouter } from "./request-router.js";

/** Longer than common proxies keep an idle connection, so that they never reuse one just as it closes. */
const KEEP_ALIVE_MS = 72_000;

/** Serves the connections that speak HTTP/1, and does not wait long for a slow or idle client. */
export class Http1Connections {
  private readonly server: Server;
  private readonly connections = new Map<Socket, Connection>();
  /** Those whose request may pause. */
  private readonly streaming = new WeakSet<Socket>();
  private isDraining = false;

  constructor(
    router: RequestRouter,
    private readonly limits: Limits,
  ) {
    const requestTimeout = Math.min(limits.maxReceiveMs, MAX_TIMER_MS);
    const idleMs = Math.min(limits.maxIdleMs, MAX_TIMER_MS);
    const options = {
      maxHeaderSize: MAX_HEADER_BYTES,
      requestTimeout,
      headersTimeout: requestTimeout,
      connectionsCheckingInterval: Math.ceil(Math.min(requestTimeout / 4, 5000)),
      keepAliveTimeout: Math.min(idleMs, KEEP_ALIVE_MS),
    };
    this.server = createServer(options, (request, response) => {
      const { socket } = request;
      // A reply that the client does not read would be held for good. One that has nothing to say yet may wait.
      response.setTimeout(idleMs, () => response.writableLength > 0 && response.destroy());
      response.once("close", () => {
        this.streaming.delete(socket);
        if (this.isDraining) this.server.closeIdleConnections();
      });
      const connection = this.connections.get(socket) as Connection;
      router.onRequest({ request, response, connection, allowPauses: () => this.streaming.add(socket) });
    });
    this.server.on("clientError", (error, socket) => this.refuseBroken(error, socket as Socket));
    // It never listens itself, but Node starts its clocks for slow requests at this event.
    this.server.emit("listening");
  }

  accept(socket: Socket, connection: Connection): void {
    this.connections.set(socket, connection);
    socket.once("close", () => this.connections.delete(socket));
    // As on a server's own sockets: a client may end its side once it has sent its request.
    socket.allowHalfOpen = true;
    this.server.emit("connection", socket);
    // Node's parser reads TLS records past its own pause, and then fails with HPE_PAUSED. A listener makes it read
    // through the stream, which holds them back.
    if (connection.isEncrypted) socket.on("data", () => {});
  }

  /** Closes each connection once it has no request under way. */
  async drain(): Promise<void> {
    const closing = Array.from(
      this.connections.keys(),
      (socket) => new Promise((resolve) => socket.once("close", resolve)),
    );
    this.isDraining = true;
    this.server.close();
    await Promise.all(closing);
  }

  /** Answers a request that never became one. */
  private refuseBroken({ code }: NodeJS.ErrnoException, socket: Socket): void {
    if (code === "ERR_HTTP_REQUEST_TIMEOUT" && this.streaming.has(socket)) return;
    if (socket.writable) socket.write(rawRefusal(refusalOf(code, this.limits)));
    socket.destroy();
  }
}

function refusalOf(code: string | undefined, limits: Limits): StubwireError {
  if (code === "ERR_HTTP_REQUEST_TIMEOUT") return requestTooSlow(limits);
  if (code === "HPE_HEADER_OVERFLOW")
    return new StubwireError(
      "too_large",
      `The URL and headers are over the limit of ${MAX_HEADER_BYTES} bytes; in a browser, clear this host's cookies`,
    );
  return new StubwireError("invalid_request", `This is neither HTTP/1.1 nor HTTP/2 (${code})`);
}
