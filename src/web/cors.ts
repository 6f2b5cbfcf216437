// Any origin may call: a workspace's id is its key, and a page that lacks the id reaches nothing. The workspace
// `default` has no key, and is guarded where a call is routed.
import type { IncomingMessage, OutgoingHttpHeaders } from "node:http";
import { preflightHeaders } from "../net/access.js";

const STATUS_HEADERS = ["grpc-status", "grpc-message", "grpc-status-details-bin"];

function allowOrigin({ headers: { origin } }: IncomingMessage): OutgoingHttpHeaders {
  // The server has no cookies, so allowing credentials gives nothing away, and apps that send them work unchanged.
  return origin === undefined
    ? {}
    : { "access-control-allow-origin": origin, "access-control-allow-credentials": "true" };
}

export function preflightResponseHeaders(request: IncomingMessage): OutgoingHttpHeaders {
  const headers = preflightHeaders(request.headers);
  const allowed = headers["access-control-allow-methods"] as string;
  // A REST route may have a verb of its own.
  const verbs = new Set([...allowed.split(", "), request.headers["access-control-request-method"] ?? "POST"]);
  return {
    ...headers,
    "access-control-allow-methods": [...verbs].join(", "),
    ...allowOrigin(request),
    "access-control-allow-private-network": "true",
    vary: "origin, access-control-request-headers",
  };
}

/** These go over a mock's own, so that no mock can make a page out of its reply. */
export function responseHeaders(request: IncomingMessage, mockHeaderNames: readonly string[]): OutgoingHttpHeaders {
  return {
    ...allowOrigin(request),
    "access-control-expose-headers": [...STATUS_HEADERS, ...mockHeaderNames].join(", "),
    "content-security-policy": "default-src 'none'; sandbox",
    "x-content-type-options": "nosniff",
    "x-accel-buffering": "no",
    ...(request.method === "GET" && { vary: "*" }),
  };
}
