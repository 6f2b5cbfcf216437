// The one file that reaches into grpc-js's private parts, which is why its version is pinned.
import type { IncomingHttpHeaders, ServerHttp2Stream } from "node:http2";
import type { Server } from "@grpc/grpc-js";

export type StreamHandler = (stream: ServerHttp2Stream, headers: IncomingHttpHeaders, rawHeaders: string[]) => void;

interface ServerInternals {
  _streamHandler(
    interceptors: unknown[],
    stream: ServerHttp2Stream,
    headers: IncomingHttpHeaders,
    flags: number,
    rawHeaders: string[],
  ): void;
  /** Keeps a connection with open streams from counting as idle. */
  onStreamOpened(stream: ServerHttp2Stream): void;
}

/**
 * Sends every stream, whatever its path, to `onStream`; grpc-js has no public way to do so. It goes on keeping the
 * connections, but its call objects are left out: they join repeated metadata, drop a message that is cut short,
 * expire a deadline of over 24 days at once, and take a third of a call's time.
 */
export function catchAllStreams(server: Server, onStream: StreamHandler): void {
  const internals = server as unknown as ServerInternals;
  if (typeof internals._streamHandler !== "function" || typeof internals.onStreamOpened !== "function") {
    throw new Error("This version of @grpc/grpc-js is not the one that Stubwire pins");
  }
  internals._streamHandler = (_interceptors, stream, headers, _flags, rawHeaders) => {
    internals.onStreamOpened(stream);
    onStream(stream, headers, rawHeaders);
  };
}
