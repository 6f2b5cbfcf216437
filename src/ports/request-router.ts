// Decides what a request is, on every port: a call in one of the protocols, REST, or a request to the control API.
import type { IncomingHttpHeaders, ServerHttp2Stream } from "node:http2";
import { type ErrorReporter, StubwireError } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import type { CallServer } from "../engine/calls/call-server.js";
import type { Call } from "../engine/protocol/call.js";
import { GrpcCall } from "../grpc/grpc-call.js";
import { type AccessOptions, checkKeylessCall } from "../net/access.js";
import type { Connection, HttpExchange } from "../net/connection.js";
import { trailersOf } from "../net/grpc-headers.js";
import { isOwnRoute, REST_NEEDS } from "../rest/own-routes.js";
import { preflightResponseHeaders, responseHeaders } from "../web/cors.js";
import { WebCall } from "../web/web-call.js";
import { ACCEPTED_TYPES, webProtocolOf } from "../web/web-protocols.js";
import { asHttpExchange } from "./http2-exchange.js";

/** The control API, as a port sees it. */
export interface ControlHandler {
  handle(http: HttpExchange): void;
  /** For a request whose path has the form of a call. */
  isMisspeltRoute(http: HttpExchange): boolean;
  /** Whether its 404 would name a route that was probably meant. */
  hasHintFor(http: HttpExchange): boolean;
}

export interface RouterDependencies {
  readonly calls: CallServer;
  readonly control: ControlHandler;
  readonly options: AccessOptions;
  readonly limits: Limits;
  readonly report: ErrorReporter;
}

const GRPC_TYPE = /^application\/grpc($|[+;])/;
// No control route has two segments and takes a POST.
const CALL_URL = /^(\/[A-Za-z_][\w.]*\/[A-Za-z_]\w*)(?:\?(.*))?$/;
/** No REST route is looked for under such a path, so these calls pay nothing for REST. */
const FULL_METHOD = /^\/[\w.]+\.[A-Z]\w*\/[A-Z]/;
const CALL_TYPE = /^application\/(grpc|connect\+)/i;

export class RequestRouter {
  constructor(private readonly deps: RouterDependencies) {}

  onStream(
    stream: ServerHttp2Stream,
    headers: IncomingHttpHeaders,
    rawHeaders: string[],
    connection: Connection,
  ): void {
    const { calls, limits, options } = this.deps;
    if (headers[":method"] !== "POST" || !GRPC_TYPE.test(headers["content-type"] ?? ""))
      return this.onRequest(asHttpExchange(stream, headers, rawHeaders, connection, limits));
    if (!connection.meetsTlsDemands) return refuseGrpc(stream);
    // Browsers speak HTTP/2 only over TLS. In plaintext, such headers are those that a gRPC-Web proxy passes on.
    const isFromPage = connection.isEncrypted && "origin" in headers && "sec-fetch-mode" in headers;
    const check: Call["checkMayUseKeyless"] = isFromPage
      ? (way) => checkKeylessCall({ ...headers, host: headers[":authority"] }, options, way)
      : undefined;
    calls.serve(new GrpcCall(stream, headers, rawHeaders, connection, limits, check));
  }

  onRequest(http: HttpExchange): void {
    const { request, response, connection } = http;
    const { url = "", method: verb = "", headers } = request;
    const { control } = this.deps;
    const askedVerb = verb === "OPTIONS" ? headers["access-control-request-method"] : undefined;
    if (connection.hasControlApi && isOwnRoute(askedVerb ?? verb, url)) return control.handle(http);
    // A preflight lacks the headers that name a workspace, so it cannot depend on one's routes.
    if (askedVerb) return void response.writeHead(204, preflightResponseHeaders(request)).end();
    const [, method, search] = CALL_URL.exec(url) ?? [];
    const isSurelyCall =
      method !== undefined &&
      (FULL_METHOD.test(method) ||
        "connect-protocol-version" in headers ||
        CALL_TYPE.test(headers["content-type"] ?? ""));
    const query = new URLSearchParams(search);
    const otherwise = (): void => this.onOtherRequest(http, method, query);
    if (isSurelyCall || !url.startsWith("/")) return otherwise();
    const alternative = {
      method: verb === "POST" || query.has("encoding") ? method : undefined,
      mayBeForControl: () => connection.hasControlApi === true && control.hasHintFor(http),
      take: otherwise,
    };
    import("../rest/rest-router.js").then(({ routeRest }) => routeRest(http, alternative, this.deps));
  }

  /** For what is neither REST nor one of the control API's routes. */
  private onOtherRequest(http: HttpExchange, method: string | undefined, query: URLSearchParams): void {
    const { request, response, connection } = http;
    const { control } = this.deps;
    const isCall = method !== undefined && (request.method !== "GET" || query.has("encoding"));
    if (connection.hasControlApi && (!isCall || control.isMisspeltRoute(http))) control.handle(http);
    else if (request.method === "OPTIONS") response.writeHead(204, preflightResponseHeaders(request)).end();
    else if (isCall) this.onCall(http, method, query);
    else if (method) refuse(http, 405, NOT_GET_OR_POST);
    else
      refuse(
        http,
        404,
        `This port takes calls, at /package.Service/Method; the control API is on the HTTP port. ${REST_NEEDS}`,
      );
  }

  private onCall(http: HttpExchange, method: string, query: URLSearchParams): void {
    const { calls, limits, options } = this.deps;
    const { request } = http;
    if (request.method !== "GET" && request.method !== "POST") return refuse(http, 405, NOT_GET_OR_POST);
    const protocol = webProtocolOf(request, query);
    if (!protocol) return refuse(http, 415, `A call is one of ${ACCEPTED_TYPES}, or application/grpc over HTTP/2`);
    calls.serve(new WebCall(method, http, protocol, limits, (way) => checkKeylessCall(request.headers, options, way)));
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
