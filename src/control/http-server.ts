import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { StubwireError } from "../base/errors.js";
import { type Limits, overLimit } from "../base/limits.js";
import { MAX_TIMER_MS } from "../base/scheduling.js";
import type { ConnectionGate } from "../net/connection-gate.js";
import { MAX_HEADER_BYTES, TCP_KEEPALIVE } from "../net/listen.js";
import { refusalText } from "./refusals.js";

/** Longer than common proxies keep an idle connection, so that they never reuse one just as it closes. */
const KEEP_ALIVE_MS = 72_000;

/** Gives true if the request is a call, and not for the control API. */
type RequestHandler = (request: IncomingMessage, response: ServerResponse) => unknown;

/** Connections with a Connect stream open. As in gRPC, its caller may pause, and each message has its own clock. */
const streaming = new WeakSet<Socket>();

function rawRefusal(error: StubwireError): string {
  const body = refusalText(error);
  const headers = `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\nconnection: close`;
  return `HTTP/1.1 ${error.httpStatus} Refused\r\n${headers}\r\n\r\n${body}`;
}

/** An HTTP server that bounds its connections, and does not wait long for a slow or idle client. */
export function createHttpServer(handler: RequestHandler, gate: ConnectionGate, limits: Limits): Server {
  const requestTimeout = Math.min(limits.maxReceiveMs, MAX_TIMER_MS);
  const idleMs = Math.min(limits.maxIdleMs, MAX_TIMER_MS);
  const server = createServer(
    {
      ...TCP_KEEPALIVE,
      maxHeaderSize: MAX_HEADER_BYTES,
      requestTimeout,
      headersTimeout: requestTimeout,
      connectionsCheckingInterval: Math.ceil(Math.min(requestTimeout / 4, 5000)),
      keepAliveTimeout: Math.min(idleMs, KEEP_ALIVE_MS),
    },
    (request, response) => {
      // A reply that the client does not read would be held for good. One that has nothing to say yet may wait.
      response.setTimeout(idleMs, () => response.writableLength > 0 && response.destroy());
      const isCall = handler(request, response) === true;
      if (isCall && request.headers["content-type"]?.startsWith("application/connect+")) {
        streaming.add(request.socket);
        response.once("close", () => streaming.delete(request.socket));
      }
    },
  );
  const [serveConnection] = server.listeners("connection") as [(socket: Socket) => void];
  return server.removeAllListeners("connection").on("connection", (socket: Socket) => {
    if (!gate.admit(socket, (message) => rawRefusal(new StubwireError("limit_exceeded", message)))) return;
    serveConnection.call(server, socket);
    // Node's own clock starts only at a request's first byte.
    const silence = setTimeout(() => socket.bytesRead === 0 && socket.destroy(), requestTimeout).unref();
    socket.once("close", () => clearTimeout(silence));
  });
}

/** Answers a request that never became one. */
export function refuseBrokenRequest(error: NodeJS.ErrnoException, socket: Socket, limits: Limits): void {
  if (error.code === "ERR_HTTP_REQUEST_TIMEOUT" && streaming.has(socket)) return;
  if (socket.writable) socket.write(rawRefusal(refusalOf(error, limits)));
  socket.destroy();
}

function refusalOf({ code }: NodeJS.ErrnoException, limits: Limits): StubwireError {
  if (code === "ERR_HTTP_REQUEST_TIMEOUT")
    return new StubwireError("too_slow", overLimit(limits, "maxReceiveMs", "The request takes too long to arrive"));
  if (code === "HPE_HEADER_OVERFLOW")
    return new StubwireError(
      "too_large",
      `The URL and headers are over the limit of ${MAX_HEADER_BYTES} bytes; in a browser, clear this host's cookies`,
    );
  return new StubwireError("invalid_request", `This port takes plain HTTP/1.1, and gRPC has its own (${code})`);
}
