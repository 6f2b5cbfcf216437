// A request that a route takes, as a protocol that WebCall can serve.
import type { IncomingMessage } from "node:http";
import { StubwireError } from "../base/errors.js";
import { stringifyJson } from "../base/json.js";
import type { Limits } from "../base/limits.js";
import { Code, type Status } from "../base/status.js";
import type { TimeShare } from "../base/time-share.js";
import type { RequestParts } from "../engine/protocol/codec.js";
import type { Metadata } from "../engine/protocol/metadata.js";
import { parseTimeoutMs } from "../net/grpc-headers.js";
import type { TypeRegistry } from "../schema/protojson/type-registry.js";
import {
  encodingHeadersWith,
  headerOf,
  httpStatusOf,
  type UnaryFraming,
  type WebProtocol,
} from "../web/wire-format.js";
import type { Dialect } from "./dialects.js";
import type { RequestPath } from "./path-template.js";
import { ReplyWriter } from "./reply-writer.js";
import { errorHeaders, replyHeaders, replyTrailers } from "./rest-headers.js";
import type { Route } from "./route.js";
import { fieldsInUrl } from "./url-fields.js";

export interface RoutedRequest {
  readonly request: IncomingMessage;
  readonly route: Route;
  readonly path: RequestPath;
  readonly search: string;
  readonly metadata: Metadata;
  readonly dialect: Dialect;
}

export function restProtocol(
  routed: RoutedRequest,
  types: TypeRegistry,
  timeShare: TimeShare,
  limits: Limits,
): WebProtocol {
  const { request, route, metadata, dialect } = routed;
  const { headers } = request;
  const writer = new ReplyWriter(route, dialect, types, limits);
  const requestParts = partsOf(routed, limits);
  const takesTrailers = /trailers/i.test(headerOf(headers, "te") ?? "");
  const unary: UnaryFraming = {
    kind: "unary",
    trailerHeaders: (trailers) => (takesTrailers ? {} : replyTrailers(trailers)),
    failure: (status, trailers) => failureWith(status, stringifyJson(writer.error(status, trailers))),
  };
  // A URL that does not fit is refused before there is a stream.
  const streams = route.declared.serverStreaming && requestParts.problem === undefined;
  return {
    transport: "rest",
    format: "json",
    contentType: "application/json",
    compression: headerOf(headers, "content-encoding"),
    encodingHeaders: encodingHeadersWith(""),
    timeoutMs: parseTimeoutMs(headerOf(headers, "grpc-timeout")),
    framing: streams ? streamFraming(unary, routed, writer) : unary,
    transcoding: {
      metadata,
      requestParts,
      isStreamed: route.declared.clientStreaming || route.declared.serverStreaming,
      reply: (protobuf) => timeShare.runNow(() => writer.message(protobuf)),
      headers: replyHeaders,
      trailers: (trailers) => (takesTrailers ? replyTrailers(trailers) : {}),
    },
  };
}

function failureWith(status: Status, body: string): ReturnType<UnaryFraming["failure"]> {
  return { httpStatus: httpStatusOf(status), headers: errorHeaders(status), body };
}

function streamFraming(
  unary: UnaryFraming,
  { route, dialect }: RoutedRequest,
  writer: ReplyWriter,
): WebProtocol["framing"] {
  const { error, punctuation } = dialect.stream;
  const [open, between, close] = route.givesRawBody ? ["", "", ""] : punctuation;
  const errorLine = (status: Status, trailers: Metadata): string =>
    `${stringifyJson(error(writer.error(status, trailers)))}\n`;
  return {
    ...unary,
    kind: "chunked",
    failure: (status, trailers) => failureWith(status, errorLine(status, trailers)),
    separator: (isFirst) => (isFirst ? open : between),
    ending: (status, trailers, isEmpty) =>
      (isEmpty ? open : "") + (status.code === Code.OK ? "" : between + errorLine(status, trailers)) + close,
  };
}

function partsOf({ request, route, path, search, dialect }: RoutedRequest, limits: Limits): RequestParts {
  try {
    return {
      ...fieldsInUrl(route, path, search, limits),
      bodyField: route.bodyField,
      rawContentType: route.takesRawBody ? (request.headers["content-type"] ?? "") : undefined,
      maskField: dialect.fillsMaskFromBody ? route.maskField : undefined,
    };
  } catch (error) {
    if (!(error instanceof StubwireError)) throw error;
    return { fields: {}, ignored: [], problem: error.message };
  }
}
