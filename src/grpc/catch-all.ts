// The one file that reaches into grpc-js's private parts, which is why its version is pinned.
import type { IncomingHttpHeaders, ServerHttp2Stream, ServerOptions } from "node:http2";
import type { Server } from "@grpc/grpc-js";

export type StreamHandler = (stream: ServerHttp2Stream, headers: IncomingHttpHeaders, rawHeaders: string[]) => void;

interface ServerInternals {
  /** What it makes each HTTP/2 server with. */
  commonServerOptions: ServerOptions;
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

function internalsOf(server: Server): ServerInternals {
  const internals = server as unknown as ServerInternals;
  const { _streamHandler, onStreamOpened, commonServerOptions } = internals;
  if (typeof _streamHandler !== "function" || typeof onStreamOpened !== "function" || !commonServerOptions) {
    throw new Error("This version of @grpc/grpc-js is not the one that Stubwire pins");
  }
  return internals;
}

/** grpc-js passes on only a few of Node's options. Call this before making a connection injector. */
export function setHttp2Options(server: Server, options: ServerOptions): void {
  Object.assign(internalsOf(server).commonServerOptions, options);
}

/**
 * Sends every stream, whatever its path, to `onStream`; grpc-js has no public way to do so. It goes on keeping the
 * connections, but its call objects are left out: they join repeated metadata, drop a message that is cut short,
 * expire a deadline of over 24 days at once, and take a third of a call's time.
 */
export function catchAllStreams(server: Server, onStream: StreamHandler): void {
  const internals = internalsOf(server);
  internals._streamHandler = (_interceptors, stream, headers, _flags, rawHeaders) => {
    internals.onStreamOpened(stream);
    onStream(stream, headers, rawHeaders);
  };
}
