import { StubwireError } from "../base/errors.js";
import { Pacer } from "../base/scheduling.js";
import { shorten } from "../base/wording.js";
import type { SchemaWarning } from "../engine/protocol/schema.js";
import type { DeclaredMethod } from "../schema/descriptors/file-pool.js";
import type { ProtoSchema } from "../schema/proto-schema.js";
import { OWN_API, OWN_PAGES } from "./own-routes.js";
import { ANY, type RequestPath, splitPath } from "./path-template.js";
import { type HttpRule, patternOf, type Route, routeOf } from "./route.js";

/** A search looks at every route once, so this bounds its time, and the index's memory. */
const MAX_SEGMENTS = 250_000;
const MAX_WARNINGS = 20;

const OWN_PATHS = OWN_PAGES.map((page) => ({ page, path: splitPath(page) }));
const OWN_API_SEGMENTS = splitPath(OWN_API).decoded;

/** The REST routes of one schema. */
export class RouteIndex {
  readonly routes: Route[] = [];
  readonly warnings: SchemaWarning[] = [];
  private segmentCount = 0;
  private warningCount = 0;

  private constructor(readonly schema: ProtoSchema) {}

  static async of(schema: ProtoSchema): Promise<RouteIndex> {
    const index = new RouteIndex(schema);
    const pacer = new Pacer(true);
    for (const method of schema.methods()) {
      const rule = schema.types().options.ofMethod(method)["[google.api.http]"] as HttpRule | undefined;
      for (const binding of rule ? [rule, ...(rule.additional_bindings ?? [])] : []) {
        index.add(binding, method);
        await pacer.rest();
      }
      await pacer.rest();
    }
    const unshown = index.warningCount - MAX_WARNINGS;
    if (unshown > 0) index.warnings.push({ message: `and ${unshown} more warnings about REST routes` });
    return index;
  }

  /** Those that take a path, under any HTTP method. */
  taking(path: RequestPath): Route[] {
    return this.routes.filter(({ template }) => template.takes(path));
  }

  private add(rule: HttpRule, method: string): void {
    const declared = this.schema.declared(method) as DeclaredMethod;
    const warn = (what: string): void => {
      if (++this.warningCount > MAX_WARNINGS) return;
      const { httpMethod, path } = patternOf(rule);
      const file = declared.file.name;
      this.warnings.push({
        message: `${file}: the route ${shorten(`${httpMethod} ${path}`, 200)} of ${method} ${what}`,
        file,
      });
    };
    if (this.segmentCount > MAX_SEGMENTS)
      return warn(`is left out: a schema's routes may have ${MAX_SEGMENTS} segments in all`);
    try {
      const route = routeOf(rule, method, declared, this.schema.types());
      this.routes.push(route);
      this.segmentCount += route.template.segments.length;
      const own = ownRouteUnder(route);
      if (own)
        warn(
          `clashes with Stubwire's own ${own}, which wins on the HTTP port. The route works on the gRPC port and on a dedicated port`,
        );
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      warn(`is left out: ${error.message}`);
    }
  }
}

/** The most specific of the routes that have this HTTP method. Among equals it is the last, as in grpc-gateway. */
export function bestRoute(routes: readonly Route[], httpMethod: string, path: RequestPath): Route | undefined {
  const rankOf = (route: Route): string => route.template.rankFor(path) + (route.httpMethod === "*" ? "0" : "1");
  let best: Route | undefined;
  for (const route of routes) {
    if (route.httpMethod !== httpMethod && route.httpMethod !== "*") continue;
    if (!best || rankOf(route) >= rankOf(best)) best = route;
  }
  return best;
}

function ownRouteUnder({ httpMethod, template }: Route): string | undefined {
  const { segments, verb } = template;
  const anyAt = segments.indexOf(ANY);
  const reachesApi = OWN_API_SEGMENTS.every((name, index) => {
    const segment = segments[index];
    return (anyAt >= 0 && index >= anyAt) || typeof segment === "symbol" || segment === name;
  });
  if (reachesApi && (verb === undefined || anyAt >= 0 || segments.length > OWN_API_SEGMENTS.length)) return OWN_API;
  if (!["GET", "HEAD", "*"].includes(httpMethod)) return undefined;
  return OWN_PATHS.find(({ path }) => template.takes(path))?.page;
}
