// Who may use the control API, and workspaces that need no id: by token, by origin and by host name.
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { StubwireError } from "../base/errors.js";
import { quote } from "../base/wording.js";
import { isLoopback } from "./ip-addresses.js";

export interface AccessOptions {
  readonly host: string;
  readonly publicHttpUrl?: string;
  /** Needed to create or list workspaces, to control `default`, and to read metrics. */
  readonly adminToken?: string;
  /** Foreign origins that may use the control API and call `default`. */
  readonly corsOrigin?: readonly string[];
}

const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

/** Passes if no token is set. Digests have one length, so the comparison's time tells nothing about the token. */
export function checkAdminToken({ authorization = "" }: IncomingHttpHeaders, { adminToken }: AccessOptions): void {
  if (adminToken === undefined) return;
  if (timingSafeEqual(digest(authorization.replace(/^bearer +/i, "")), digest(adminToken))) return;
  throw new StubwireError("unauthorized", "This needs the server's admin token, sent as Authorization: Bearer <token>");
}

function isLocalName(hostname: string): boolean {
  return /(^|\.)localhost\.?$/i.test(hostname) || isLoopback(hostname.replace(/^\[|\]$/g, ""));
}

/** A page can point its own host name at 127.0.0.1, and so become same-origin with a server on loopback. */
export function checkHostName({ host = "" }: IncomingHttpHeaders, options: AccessOptions): void {
  const hostname = host.replace(/:\d+$/, "").toLowerCase();
  if (!isLocalName(options.host) || isLocalName(hostname)) return;
  if (options.publicHttpUrl && new URL(options.publicHttpUrl).hostname === hostname) return;
  throw new StubwireError(
    "forbidden",
    `This server listens on loopback, and does not answer as ${quote(hostname)}; see --public-http-url`,
  );
}

/** Gives the request's origin if it is foreign and allowed; throws if it is foreign and not. */
export function checkOrigin(
  { origin, host }: IncomingHttpHeaders,
  { publicHttpUrl, corsOrigin = [] }: AccessOptions,
): string | undefined {
  if (origin === undefined || origin === `http://${host}` || origin === `https://${host}`) return undefined;
  if (publicHttpUrl && new URL(publicHttpUrl).origin === origin) return undefined;
  if (corsOrigin.includes(origin) || corsOrigin.includes("*")) return origin;
  throw new StubwireError("forbidden", `Pages at ${quote(origin)} may not do this; see --cors-origin`);
}

/** Values of `sec-fetch-site`. Another port of localhost is the same site, but another origin. */
const FOREIGN_SITES = new Set<unknown>(["cross-site", "same-site"]);

/**
 * For a call that reaches a workspace without its id, as any page in a user's browser could. A dedicated port is there
 * for an application under test, so it also takes pages that the user's own machine serves.
 */
export function checkKeylessCall(headers: IncomingHttpHeaders, options: AccessOptions, way: "default" | "port"): void {
  checkHostName(headers, options);
  // A page's <img> or link makes a GET with no origin.
  const { origin = FOREIGN_SITES.has(headers["sec-fetch-site"]) ? "null" : undefined, host } = headers;
  if (way === "port" && origin !== undefined && URL.canParse(origin) && isLocalName(new URL(origin).hostname)) return;
  checkOrigin({ origin, host }, options);
}

export function preflightHeaders(headers: IncomingHttpHeaders): Record<string, string> {
  return {
    "access-control-allow-methods": "GET, POST, PUT, PATCH, DELETE",
    "access-control-allow-headers": headers["access-control-request-headers"] ?? "",
    "access-control-max-age": "7200",
  };
}
