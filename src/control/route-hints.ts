import type { IncomingMessage } from "node:http";
import { likelyName } from "../base/wording.js";
import { WORKSPACE_HEADER } from "../engine/protocol/metadata.js";
import { REST_NEEDS } from "../rest/own-routes.js";
import { WORKSPACE, WORKSPACES } from "./shapes.js";

/** What other tools, and guesses, call the routes. */
const HABITS: readonly [path: RegExp, route: string][] = [
  [/^(__admin\/)?(stubs?|mappings?|add|clear)(\/|$)/, `${WORKSPACE}/mocks`],
  [/^(__admin\/)?(requests\/count|verify)$/, `${WORKSPACE}/verify`],
  [/^(logs?|calls|history)$/, `${WORKSPACE}/requests`],
  [/^(protos|descriptors?|services|upload)$/, `${WORKSPACE}/schemas`],
  [/^(find|search)$/, `${WORKSPACE}/explain`],
  [/^(swagger.*|api-docs)$/, "/docs"],
  [/^(health\/readiness|ready)$/, "/readyz"],
  [/^(health(\/liveness)?|livez|ping)$/, "/healthz"],
];

/** Knows the routes, to say which one a request that fits none was probably meant for. */
export class RouteHints {
  private readonly methodsByRoute = new Map<string, string[]>();

  add(methods: string | readonly string[], route: string): void {
    const shown = [methods].flat().filter((method) => method !== "HEAD");
    this.methodsByRoute.set(route, [...(this.methodsByRoute.get(route) ?? []), ...shown]);
  }

  /** `/api/workspaces` has the form of a call, `/Service/Method`, but none of a call's headers. */
  isMisspeltRoute({ url = "", headers }: IncomingMessage): boolean {
    if (!/^\/(apis?|v\d+|__admin|workspaces?)\/[a-z_]+(\?|$)/.test(url)) return false;
    const isCall =
      WORKSPACE_HEADER in headers ||
      "connect-protocol-version" in headers ||
      /proto|grpc|connect/i.test(headers["content-type"] ?? "");
    return !isCall && this.nearest(url) !== undefined;
  }

  hasHintFor({ url = "" }: IncomingMessage): boolean {
    return this.nearest(url) !== undefined;
  }

  /** It never repeats the URL, which may hold a workspace's id. */
  explain(method: string, url: string): string {
    const start = `There is no such route for ${method}`;
    if (/^\/[\w.]+\.[A-Z]\w*\/\w+(\?|$)/.test(url))
      return `${start}; this looks like a call, which is a POST in gRPC, gRPC-Web or Connect`;
    const route = this.nearest(url);
    const methods = route && this.methodsByRoute.get(route);
    if (!methods) return `${start}; /docs lists them. ${REST_NEEDS}`;
    const meant = methods.includes(method) ? method : methods.join(" or ");
    return `${start}; did you mean ${meant} ${route.replace(/:(\w+)/g, "{$1}")}? /docs lists the routes`;
  }

  private nearest(url: string): string | undefined {
    const parts = url.replace(/\?.*/, "").toLowerCase().split("/").filter(Boolean);
    while (/^(apis?|v\d+)$/.test(parts[0] ?? "")) parts.shift();
    const namesWorkspaces = likelyName(parts[0] ?? "", ["workspaces"]) !== undefined;
    if (namesWorkspaces) parts.shift();
    const hasId = /^(ws-|default$|undefined$|null$|[$%{:])/.test(parts[0] ?? "");
    if (hasId) parts.shift();
    if (parts.length === 0) return hasId ? WORKSPACE : namesWorkspaces ? WORKSPACES : undefined;
    const habit = HABITS.find(([pattern]) => pattern.test(parts.join("/")));
    if (habit) return habit[1];
    if (parts[0] === "__admin") parts.shift();
    const routes = [...this.methodsByRoute.keys()].filter((route) => !hasId || route.startsWith(WORKSPACE));
    return routes.find((route) => fits(route, parts, true)) ?? routes.find((route) => fits(route, parts, false));
  }
}

function fits(route: string, parts: readonly string[], isExact: boolean): boolean {
  const names = route.replace(WORKSPACE, "").split("/").filter(Boolean);
  const fitsPart = (name: string, part: string): boolean =>
    name === part || name.startsWith(":") || (!isExact && likelyName(part, [name]) !== undefined);
  return names.length === parts.length && names.every((name, index) => fitsPart(name, parts[index] as string));
}
