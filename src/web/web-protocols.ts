import type { IncomingMessage } from "node:http";
import { connectGetProtocol, connectPostProtocol } from "./connect.js";
import { grpcWebProtocol } from "./grpc-web.js";
import type { WebProtocol } from "./wire-format.js";

export const ACCEPTED_TYPES = ["json", "proto", "connect+json", "connect+proto", "grpc-web", "grpc-web-text"]
  .map((type) => `application/${type}`)
  .join(", ");

/** Undefined for a GET or a POST that is neither Connect nor gRPC-Web. */
export function webProtocolOf({ method, headers }: IncomingMessage, query: URLSearchParams): WebProtocol | undefined {
  if (method === "GET") return connectGetProtocol(query, headers);
  const mediaType = (headers["content-type"] ?? "").replace(/;.*/, "").trim().toLowerCase();
  return grpcWebProtocol(mediaType, headers) ?? connectPostProtocol(mediaType, headers);
}
