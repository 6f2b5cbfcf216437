import type { FastifyReply, FastifyRequest } from "fastify";
import { StubwireError } from "../base/errors.js";
import { DEFAULT_WORKSPACE_ID } from "../base/ids.js";
import { overLimit } from "../base/limits.js";
import { checkAdminToken, checkHostName, checkOrigin, preflightHeaders } from "../net/access.js";
import { withoutPort } from "../net/ip-addresses.js";
import type { ControlContext } from "./context.js";
import { RateLimit } from "./rate-limit.js";

declare module "fastify" {
  interface FastifyContextConfig {
    /** `open`: no check at all, for probes. `admin`: needs the admin token, if the server has one. */
    access?: "open" | "admin";
    /** The route gets its body as bytes, and reads it itself. */
    takesBytes?: boolean;
  }
}

/** The checks that every request passes before its body is read. */
export function guard({
  options,
  limits,
  requestTally,
}: ControlContext): (request: FastifyRequest, reply: FastifyReply) => Promise<unknown> {
  const rateLimit = new RateLimit(requestTally);
  return async (request, reply) => {
    const { headers } = request;
    const { access } = request.routeOptions.config;
    reply.headers({ "x-content-type-options": "nosniff", "cache-control": "no-store", vary: "origin" });
    if (access === "open") return undefined;
    checkHostName(headers, options);
    const allowedOrigin = checkOrigin(headers, options);
    if (allowedOrigin) reply.header("access-control-allow-origin", allowedOrigin);
    if (allowedOrigin && request.method === "OPTIONS") return reply.code(204).headers(preflightHeaders(headers)).send();
    const seconds = await rateLimit.secondsToWait(withoutPort(request.ip ?? ""));
    if (seconds > 0) {
      reply.header("retry-after", seconds);
      throw new StubwireError(
        "limit_exceeded",
        overLimit(limits, "maxRequestsPerMinute", "This address sends too many requests"),
      );
    }
    const { workspace_id: workspaceId } = request.params as { workspace_id?: string };
    if (access === "admin" || workspaceId === DEFAULT_WORKSPACE_ID) checkAdminToken(headers, options);
    return undefined;
  };
}
