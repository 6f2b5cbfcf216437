// Decides what a request is, on every port: a call in one of the protocols, or a request to the control API.
import type { IncomingHttpHeaders, ServerHttp2Stream } from "node:http2";
import { StubwireError } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import type { Call } from "../engine/protocol/call.js";
import { GrpcCall } from "../grpc/grpc-call.js";
import { type AccessOptions, checkKeylessCall } from "../net/access.js";
import type { Connection, HttpExchange } from "../net/connection.js";
import { trailersOf } from "../net/grpc-headers.js";
import { preflightResponseHeaders, responseHeaders } from "../web/cors.js";
import { WebCall } from "../web/web-call.js";
import { ACCEPTED_TYPES, webProtocolOf } from "../web/web-protocols.js";
import { asHttpExchange } from "./http2-exchange.js";

/** The control API, as a port sees it. */
export interface ControlHandler {
  handle(http: HttpExchange): void;
  /** For a request whose path has the form of a call. */
  isMisspeltRoute(http: HttpExchange): boolean;
}

export interface RouterDependencies {
  serve(call: Call): void;
  readonly control: ControlHandler;
  readonly options: AccessOptions;
  readonly limits: Limits;
}

const GRPC_TYPE = /^application\/grpc($|[+;])/;
// No control route has two segments and takes a POST.
const CALL_URL = /^(\/[A-Za-z_][\w.]*\/[A-Za-z_]\w*)(?:\?(.*))?$/;

export class RequestRouter {
  constructor(private readonly deps: RouterDependencies) {}

  onStream(
    stream: ServerHttp2Stream,
    headers: IncomingHttpHeaders,
    rawHeaders: string[],
    connection: Connection,
  ): void {
    const { serve, limits, options } = this.deps;
    if (headers[":method"] !== "POST" || !GRPC_TYPE.test(headers["content-type"] ?? ""))
      return this.onRequest(asHttpExchange(stream, headers, rawHeaders, connection, limits));
    if (!connection.meetsTlsDemands) return refuseGrpc(stream);
    // Browsers speak HTTP/2 only over TLS. In plaintext, such headers are those that a gRPC-Web proxy passes on.
    const isFromPage = connection.isEncrypted && "origin" in headers && "sec-fetch-mode" in headers;
    const check: Call["checkMayUseKeyless"] = isFromPage
      ? (way) => checkKeylessCall({ ...headers, host: headers[":authority"] }, options, way)
      : undefined;
    serve(new GrpcCall(stream, headers, rawHeaders, connection, limits, check));
  }

  onRequest(http: HttpExchange): void {
    const { request, response, connection } = http;
    const { control } = this.deps;
    const [, method, search] = CALL_URL.exec(request.url ?? "") ?? [];
    const query = new URLSearchParams(search);
    const isCall = method !== undefined && (request.method !== "GET" || query.has("encoding"));
    if (connection.hasControlApi && (!isCall || control.isMisspeltRoute(http))) control.handle(http);
    else if (request.method === "OPTIONS") response.writeHead(204, preflightResponseHeaders(request)).end();
    else if (isCall) this.onCall(http, method, query);
    else if (method) refuse(http, 405, NOT_GET_OR_POST);
    else refuse(http, 404, "This port takes calls, at /package.Service/Method; the control API is on the HTTP port");
  }

  private onCall(http: HttpExchange, method: string, query: URLSearchParams): void {
    const { serve, limits, options } = this.deps;
    const { request } = http;
    if (request.method !== "GET" && request.method !== "POST") return refuse(http, 405, NOT_GET_OR_POST);
    const protocol = webProtocolOf(request, query);
    if (!protocol) return refuse(http, 415, `A call is one of ${ACCEPTED_TYPES}, or application/grpc over HTTP/2`);
    serve(new WebCall(method, http, protocol, limits, (way) => checkKeylessCall(request.headers, options, way)));
  }
}

const NOT_GET_OR_POST = "A call is a POST, or in Connect a GET with ?encoding=";

function refuse({ request, response }: HttpExchange, httpStatus: number, message: string): void {
  const headers = {
    ...responseHeaders(request, []),
    allow: "GET, POST, OPTIONS",
    "accept-post": ACCEPTED_TYPES,
    "content-type": "text/plain",
  };
  response.writeHead(httpStatus, headers).end(`${message}\n`);
}

/** The HTTP port takes any connection, but must not be a way round the TLS flags. */
function refuseGrpc(stream: ServerHttp2Stream): void {
  const { status } = new StubwireError(
    "unauthorized",
    "This server takes gRPC only over TLS, and with --tls-client-ca only from a client with a certificate",
  );
  stream.respond(
    { ":status": 200, "content-type": "application/grpc", ...trailersOf(status, undefined) },
    { endStream: true },
  );
}
