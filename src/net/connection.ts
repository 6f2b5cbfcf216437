import type { IncomingMessage, ServerResponse } from "node:http";
import { constants, type ServerHttp2Stream } from "node:http2";

/** What a port is for. Every port takes calls. */
export interface PortRole {
  /** Set for the HTTP port. */
  readonly hasControlApi?: boolean;
  /** The workspace that it is dedicated to. */
  readonly owner?: string;
}

/** The connection that a request came in on. */
export interface Connection extends PortRole {
  readonly isEncrypted: boolean;
  /** Whether it has the TLS, and the client certificate, that the server's flags demand for gRPC. */
  readonly meetsTlsDemands: boolean;
  /** Closes the socket with no goodbye. */
  cut(): void;
}

/** Any request but a plain gRPC call. On HTTP/2, the two messages are Node's look-alikes of those of HTTP/1.1. */
export interface HttpExchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly connection: Connection;
  /** Set on HTTP/2. */
  readonly stream?: ServerHttp2Stream;
  /** Lifts the limit on the time for the whole request, for a stream whose messages each have their own. */
  allowPauses(): void;
}

const STOP_CALLER_MS = 250;

/**
 * Tells a caller that goes on sending after the reply's end to stop. Not at once: if the reset crosses nginx's last
 * frame, nginx has given the connection to another call, and fails that one.
 */
export function stopCaller(stream: ServerHttp2Stream): void {
  stream.resume();
  // After a busy spell, timers run before the frames that came meanwhile are read.
  const timer = setTimeout(() => setImmediate(() => stream.close(constants.NGHTTP2_NO_ERROR)), STOP_CALLER_MS);
  stream.on("close", () => clearTimeout(timer));
}

/** Ends a call on HTTP/2 with no status, once what was written is out. */
export function breakStream(
  stream: ServerHttp2Stream,
  connection: Connection,
  fault: "reset_stream" | "close_connection",
): void {
  setImmediate(() => (fault === "reset_stream" ? stream.close(constants.NGHTTP2_INTERNAL_ERROR) : connection.cut()));
}
