// An HTTP/2 stream in the form of an HTTP/1.1 request and response, with the same limits on time.
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import {
  constants,
  Http2ServerRequest,
  Http2ServerResponse,
  type IncomingHttpHeaders,
  type ServerHttp2Stream,
} from "node:http2";
import type { Limits } from "../base/limits.js";
import { MAX_TIMER_MS } from "../base/scheduling.js";
import { type Connection, type HttpExchange, stopCaller } from "../net/connection.js";
import { requestTooSlow } from "./refusals.js";

export function asHttpExchange(
  stream: ServerHttp2Stream,
  headers: IncomingHttpHeaders,
  rawHeaders: string[],
  connection: Connection,
  limits: Limits,
): HttpExchange {
  headers.host ??= headers[":authority"];
  // Fastify takes a request with neither this nor a length to have no body.
  if (!stream.endAfterHeaders && headers["content-length"] === undefined) headers["transfer-encoding"] = "chunked";
  const request = new Http2ServerRequest(stream, headers, {}, rawHeaders) as unknown as IncomingMessage;
  const response = new Http2ServerResponse(stream) as unknown as ServerResponse;
  dropConnectionHeader(response);
  const isArriving = (): boolean => !stream.closed && !stream.state.remoteClose;
  const slow = setTimeout(
    () => isArriving() && refuseSlow(stream, limits),
    Math.min(limits.maxReceiveMs, MAX_TIMER_MS),
  );
  stream.on("close", () => clearTimeout(slow)).on("finish", () => isArriving() && stopCaller(stream));
  stream.setTimeout(Math.min(limits.maxIdleMs, MAX_TIMER_MS));
  // A reply that the client does not read would be held for good. One that has nothing to say yet may wait.
  stream.on("timeout", () => stream.bufferSize > 0 && stream.destroy(new Error("The reply is not being read")));
  return { request, response, connection, stream, allowPauses: () => clearTimeout(slow) };
}

/** Fastify sets it after a bad body, and Node would print a warning. */
function dropConnectionHeader(response: ServerResponse): void {
  const { writeHead, setHeader } = response;
  response.setHeader = (name, value) => (/^connection$/i.test(name) ? response : setHeader.call(response, name, value));
  response.writeHead = ((status: number, { connection: _dropped, ...headers }: OutgoingHttpHeaders = {}) =>
    writeHead.call(response, status, headers)) as ServerResponse["writeHead"];
}

function refuseSlow(stream: ServerHttp2Stream, limits: Limits): void {
  if (stream.headersSent) return stream.close(constants.NGHTTP2_CANCEL);
  const error = requestTooSlow(limits);
  stream.respond({ ":status": error.httpStatus, "content-type": "application/json" });
  stream.end(error.toBodyText(), () => stream.close(constants.NGHTTP2_NO_ERROR));
}
