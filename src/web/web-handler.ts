import type { IncomingMessage, ServerResponse } from "node:http";
import type { Limits } from "../base/limits.js";
import type { Call } from "../engine/protocol/call.js";
import { type AccessOptions, checkHostName, checkOrigin } from "../net/access.js";
import { connectGetProtocol, connectPostProtocol } from "./connect.js";
import { preflightResponseHeaders, responseHeaders } from "./cors.js";
import { grpcWebProtocol } from "./grpc-web.js";
import { WebCall } from "./web-call.js";
import type { WebProtocol } from "./wire-format.js";

/** Takes a request and gives true if it is a call; leaves it for the control API otherwise. */
export type WebHandler = (request: IncomingMessage, response: ServerResponse) => boolean;

// No control route has two segments and takes a POST.
const CALL_URL = /^(\/[A-Za-z_][\w.]*\/[A-Za-z_]\w*)(?:\?(.*))?$/;

const ACCEPTED_TYPES = ["json", "proto", "connect+json", "connect+proto", "grpc-web", "grpc-web-text"]
  .map((type) => `application/${type}`)
  .join(", ");

/** Values of `sec-fetch-site`. Another port of localhost is the same site, but another origin. */
const FOREIGN_SITES = new Set<unknown>(["cross-site", "same-site"]);

export function webHandler(serve: (call: Call) => void, options: AccessOptions, limits: Limits): WebHandler {
  return (request, response) => {
    const [, method, search] = CALL_URL.exec(request.url ?? "") ?? [];
    const query = new URLSearchParams(search);
    if (!method || (request.method === "GET" && !query.has("encoding"))) return false;
    if (request.method === "OPTIONS") {
      response.writeHead(204, preflightResponseHeaders(request)).end();
    } else if (request.method !== "GET" && request.method !== "POST") {
      refuse(request, response, 405, "A call is a POST, or in Connect a GET");
    } else {
      const protocol = protocolOf(request, query);
      const checkMayUseDefault = (): void => {
        checkHostName(request.headers, options);
        checkOrigin(request.headers, options);
        // A page's <img> or link makes a GET with no origin.
        if (!request.headers.origin && FOREIGN_SITES.has(request.headers["sec-fetch-site"]))
          checkOrigin({ origin: "null" }, options);
      };
      if (protocol) serve(new WebCall(method, request, response, protocol, limits, checkMayUseDefault));
      else refuse(request, response, 415, `This port takes calls as ${ACCEPTED_TYPES}; plain gRPC has its own`);
    }
    return true;
  };
}

function protocolOf({ method, headers }: IncomingMessage, query: URLSearchParams): WebProtocol | undefined {
  if (method === "GET") return connectGetProtocol(query, headers);
  const mediaType = (headers["content-type"] ?? "").replace(/;.*/, "").trim().toLowerCase();
  return grpcWebProtocol(mediaType, headers) ?? connectPostProtocol(mediaType, headers);
}

function refuse(request: IncomingMessage, response: ServerResponse, httpStatus: number, message: string): void {
  const headers = {
    ...responseHeaders(request, []),
    allow: "GET, POST, OPTIONS",
    "accept-post": ACCEPTED_TYPES,
    "content-type": "text/plain",
  };
  response.writeHead(httpStatus, headers).end(`${message}\n`);
}
