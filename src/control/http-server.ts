import { createServer, type RequestListener, type Server } from "node:http";
import type { Socket } from "node:net";
import type { ConnectionGate } from "../connection-gate.js";
import { StubwireError } from "../engine/errors.js";
import { type Limits, overLimit } from "../engine/limits.js";
import { MAX_TIMER_MS } from "../engine/scheduling.js";
import { refusalText } from "./refusals.js";

/** Longer than common proxies keep an idle connection, so that they never reuse one just as it closes. */
const KEEP_ALIVE_MS = 72_000;

function rawRefusal(error: StubwireError): string {
  const body = refusalText(error);
  const headers = `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}\r\nconnection: close`;
  return `HTTP/1.1 ${error.httpStatus} Refused\r\n${headers}\r\n\r\n${body}`;
}

/** An HTTP server that bounds its connections, and does not wait long for a slow or idle client. */
export function createHttpServer(handler: RequestListener, gate: ConnectionGate, limits: Limits): Server {
  const requestTimeout = Math.min(limits.maxReceiveMs, MAX_TIMER_MS);
  const idleMs = Math.min(limits.maxIdleMs, MAX_TIMER_MS);
  const server = createServer(
    {
      requestTimeout,
      headersTimeout: requestTimeout,
      connectionsCheckingInterval: Math.ceil(Math.min(requestTimeout / 4, 5000)),
      keepAliveTimeout: Math.min(idleMs, KEEP_ALIVE_MS),
    },
    (request, response) => {
      // A reply that the client does not read would be held for good. One that has nothing to say yet may wait.
      response.setTimeout(idleMs, () => response.writableLength > 0 && response.destroy());
      handler(request, response);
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
  const refusal =
    error.code === "ERR_HTTP_REQUEST_TIMEOUT"
      ? new StubwireError("too_slow", overLimit(limits, "maxReceiveMs", "The request takes too long to arrive"))
      : new StubwireError("invalid_request", `This port takes plain HTTP/1.1, and gRPC has its own (${error.code})`);
  if (socket.writable) socket.write(rawRefusal(refusal));
  socket.destroy();
}
