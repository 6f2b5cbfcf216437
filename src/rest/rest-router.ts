// Decides whether a request is REST, which depends on the routes of its workspace.
import { type ErrorReporter, ownStatus, toRefusal } from "../base/errors.js";
import { DEFAULT_WORKSPACE_ID } from "../base/ids.js";
import { stringifyJson } from "../base/json.js";
import type { Limits } from "../base/limits.js";
import { Code, type Status } from "../base/status.js";
import type { CallServer } from "../engine/calls/call-server.js";
import type { Call, CallAddress } from "../engine/protocol/call.js";
import type { Workspace } from "../engine/workspaces/workspace.js";
import { type AccessOptions, checkKeylessCall } from "../net/access.js";
import type { HttpExchange } from "../net/connection.js";
import { responseHeaders } from "../web/cors.js";
import { WebCall } from "../web/web-call.js";
import { headerOf, httpStatusOf } from "../web/wire-format.js";
import { dialectOf } from "./dialects.js";
import { nearestRoute } from "./nearest-route.js";
import { splitPath } from "./path-template.js";
import { errorHeaders, restMetadataOf } from "./rest-headers.js";
import { restProtocol } from "./rest-protocol.js";
import type { Route } from "./route.js";
import { bestRoute, type RouteIndex } from "./route-index.js";
import { routesOf } from "./routes.js";

export interface RestDependencies {
  readonly calls: CallServer;
  readonly options: AccessOptions;
  readonly limits: Limits;
  readonly report: ErrorReporter;
}

/** What else a request may be. */
export interface Alternative {
  /** Set if it has the form of a Connect call to this method. */
  readonly method: string | undefined;
  mayBeForControl(): boolean;
  take(): void;
}

/** Unlike `/v1/books`, these are hardly meant for a route. */
const METHOD_LIKE = /^\/[^/]*\.[A-Za-z]|^\/[A-Z]|\/[A-Z]\w*$/;

/** Serves a request from its workspace's routes, or leaves it to the alternative. Never rejects. */
export async function routeRest(http: HttpExchange, other: Alternative, deps: RestDependencies): Promise<void> {
  const { request, connection, stream } = http;
  const address: CallAddress = {
    metadata: restMetadataOf(request),
    authority: request.headers.host ?? "",
    portOwner: connection.owner,
  };
  // The events that would end a call have passed by then.
  const isGone = (): boolean => (stream ?? request.socket).destroyed;
  let workspace: Workspace | undefined;
  try {
    workspace = await deps.calls.findWorkspace(address);
    const index = workspace && (await routesOf(workspace.catalog));
    const found = workspace;
    const isTaken =
      found && index?.routes.length
        ? await found.timeShare.run(() => isGone() || serve(http, address, found, index, other, deps))
        : isGone();
    if (!isTaken) other.take();
  } catch (error) {
    if (isGone()) return;
    if (!workspace && (other.method !== undefined || other.mayBeForControl())) other.take();
    else refuse(http, toRefusal(error, deps.report, "routing a REST request").status);
  }
}

/** False if the request is not REST after all. */
async function serve(
  http: HttpExchange,
  address: CallAddress,
  workspace: Workspace,
  index: RouteIndex,
  other: Alternative,
  { calls, options, limits }: RestDependencies,
): Promise<boolean> {
  const { request } = http;
  const { method } = other;
  if (method && (workspace.catalog.declares(method) || workspace.mocks.forMethod(method))) return false;
  const [pathText, search] = splitUrl(http);
  const path = splitPath(pathText);
  const httpMethod = httpMethodOf(http);
  const taking = index.taking(path);
  const route = bestRoute(taking, httpMethod, path);
  const checkMayUseKeyless: Call["checkMayUseKeyless"] = (way) => checkKeylessCall(request.headers, options, way);
  if (route) {
    const routed = {
      request,
      route,
      path,
      search,
      metadata: address.metadata,
      dialect: dialectOf(search, request.headers),
    };
    const protocol = restProtocol(routed, index.schema.types(), workspace.timeShare, limits);
    calls.serve(new WebCall(route.method, http, protocol, limits, checkMayUseKeyless));
    return true;
  }
  if (taking.length === 0) {
    if (method && METHOD_LIKE.test(method)) return false;
    if (workspace.id === DEFAULT_WORKSPACE_ID && other.mayBeForControl()) return false;
  }
  const nearest = taking[0] ?? (nearestRoute(index.routes, httpMethod, path) as Route);
  // Who may not call the workspace may not learn its routes.
  await calls.findWorkspace({ ...address, checkMayUseKeyless });
  const hint = `the nearest is ${nearest.httpMethod} ${nearest.template.text}, of ${nearest.method}`;
  if (taking.length === 0) refuse(http, ownStatus(Code.NOT_FOUND, `Not Found: no route takes this path; ${hint}`));
  else {
    const allowed = [...new Set(taking.map((each) => each.httpMethod))].join(", ");
    refuse(http, ownStatus(Code.UNIMPLEMENTED, `Method Not Allowed: this path takes ${allowed}; ${hint}`));
  }
  return true;
}

function splitUrl({ request: { url = "" } }: HttpExchange): [path: string, search: string] {
  const mark = url.includes("?") ? url.indexOf("?") : url.length;
  return [url.slice(0, mark), url.slice(mark + 1)];
}

/** Clients that cannot send a PATCH, such as Google's for Java, name it in a header. */
function httpMethodOf({ request: { method = "", headers } }: HttpExchange): string {
  return (method === "POST" && headerOf(headers, "x-http-method-override")?.toUpperCase()) || method;
}

function refuse(http: HttpExchange, status: Status): void {
  const { request, response } = http;
  const body = stringifyJson(dialectOf(splitUrl(http)[1], request.headers).error(status, []));
  response.writeHead(httpStatusOf(status), { ...responseHeaders(request, []), ...errorHeaders(status) }).end(body);
}
