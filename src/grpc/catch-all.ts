// The one file that reaches into grpc-js's private parts, which is why its version is pinned.
import type { IncomingHttpHeaders, ServerHttp2Stream } from "node:http2";
import type { Server, ServerInterceptingCallInterface } from "@grpc/grpc-js";

/** A call that grpc-js frames, decompresses and flow-controls, with the HTTP/2 stream under it. */
export interface RawCall {
  readonly call: ServerInterceptingCallInterface;
  readonly stream: ServerHttp2Stream;
  readonly headers: IncomingHttpHeaders;
  readonly rawHeaders: readonly string[];
}

interface ServerInternals {
  handlers: Map<string, object>;
  _streamHandler(
    interceptors: unknown[],
    stream: ServerHttp2Stream,
    headers: IncomingHttpHeaders,
    flags?: number,
    rawHeaders?: string[],
  ): void;
  _runHandlerForCall(call: ServerInterceptingCallInterface): boolean;
}

const unchanged = (bytes: Buffer): Buffer => bytes;
const ANY_METHOD = { path: "", type: "bidi", serialize: unchanged, deserialize: unchanged };

/** Sends every call, whatever its path, to `onCall`. grpc-js has no public way to do so. */
export function catchAllCalls(server: Server, onCall: (raw: RawCall) => void): void {
  const internals = server as unknown as ServerInternals;
  const { handlers, _streamHandler: handleStream, _runHandlerForCall: runHandler } = internals;
  if (!(handlers instanceof Map) || typeof handleStream !== "function" || typeof runHandler !== "function") {
    throw new Error("This version of @grpc/grpc-js is not the one that Stubwire pins");
  }

  let created: ServerInterceptingCallInterface | undefined;
  handlers.get = () => ANY_METHOD;
  internals._runHandlerForCall = (call) => {
    created = call;
    return true;
  };
  internals._streamHandler = (interceptors, stream, headers, _flags, rawHeaders = []) => {
    // grpc-js gets no metadata and no deadline: it would join repeated values, print values that it dislikes to
    // stderr, and expire a deadline of over 24 days at once.
    const framing: IncomingHttpHeaders = { "content-type": headers["content-type"] };
    if (headers["grpc-encoding"]) framing["grpc-encoding"] = headers["grpc-encoding"];
    handleStream.call(server, interceptors, stream, framing);
    const call = created;
    created = undefined;
    if (call) onCall({ call, stream, headers, rawHeaders });
  };
}

/** Whether the stream stands in the middle of a message. At the stream's end, grpc-js would drop that silently. */
export function isMidMessage(call: ServerInterceptingCallInterface): boolean {
  return (call as unknown as { decoder: { readState: number } }).decoder.readState !== 0;
}
