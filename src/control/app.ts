import type { Readable } from "node:stream";
import Fastify, { type FastifyRequest } from "fastify";
import { StubwireError } from "../base/errors.js";
import { stringifyJson } from "../base/json.js";
import type { ControlHandler } from "../ports/request-router.js";
import { keepBodiesAsTyped } from "./as-typed.js";
import type { App, ControlContext } from "./context.js";
import { dashboardRoutes } from "./dashboard-routes.js";
import { dataRoutes } from "./data-routes.js";
import { diagnosisRoutes } from "./diagnosis-routes.js";
import { docsRoutes } from "./docs-routes.js";
import { guard } from "./guard.js";
import { healthRoutes } from "./health-routes.js";
import { blameEmptyBody, compileValidator, isBlank, NO_QUERY, readBody } from "./input.js";
import { liveLogRoute } from "./live-log-route.js";
import { mockRoutes } from "./mock-routes.js";
import { BodyReader } from "./read-body.js";
import { sendRefusal } from "./refusals.js";
import { requestRoutes } from "./request-routes.js";
import { RouteHints } from "./route-hints.js";
import { schemaRoutes } from "./schema-routes.js";
import { WORKSPACES } from "./shapes.js";
import { stateRoutes } from "./state-routes.js";
import { transferRoutes } from "./transfer-routes.js";
import { workspaceRoutes } from "./workspace-routes.js";

const API_ROUTES = [
  workspaceRoutes,
  mockRoutes,
  schemaRoutes,
  requestRoutes,
  liveLogRoute,
  diagnosisRoutes,
  stateRoutes,
  dataRoutes,
  transferRoutes,
  healthRoutes,
];

/** nginx's status for a request whose client left before any reply. */
const CLIENT_LEFT = 499;

export interface ControlApp extends ControlHandler {
  /** Await it before the first request. */
  ready(): PromiseLike<unknown>;
  close(): PromiseLike<unknown>;
}

/** The control API and the dashboard. They have no port of their own: the HTTP port hands them requests. */
export function buildControlApp(context: ControlContext): ControlApp {
  const routeHints = new RouteHints();
  const addApiRoutes = (app: App): void => {
    for (const addRoutes of API_ROUTES) addRoutes(app, context);
  };
  const app = createApp(context, routeHints);
  addApiRoutes(app);
  docsRoutes(app, () => createApp(context, new RouteHints()), addApiRoutes);
  dashboardRoutes(app);
  return {
    handle: ({ request, response }) => app.routing(request, response),
    isMisspeltRoute: ({ request }) => routeHints.isMisspeltRoute(request),
    hasHintFor: ({ request }) => routeHints.hasHintFor(request),
    ready: () => app.ready(),
    close: () => app.close(),
  };
}

function createApp(context: ControlContext, routeHints: RouteHints): App {
  const { limits, report, metrics } = context;
  const app: App = Fastify({
    // URLs hold workspace ids, which must stay out of the server's log.
    logger: false,
    trustProxy: context.isTrustedProxy,
    return503OnClosing: false,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 2000 },
    frameworkErrors: (error, _request, reply) => sendRefusal(reply, error, report),
    // Replacing both compilers also saves loading Ajv.
    schemaController: {
      compilersFactory: { buildValidator: () => compileValidator, buildSerializer: () => () => stringifyJson } as never,
    },
  });
  const bodies = new BodyReader(limits, context.workspaces.cache.room);
  app.decorateRequest("room", undefined);
  const haveBodies = new WeakSet<FastifyRequest>();
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", async (request: FastifyRequest, payload: Readable) => {
    const bytes = await bodies.read(request, payload);
    if (!isBlank(bytes)) haveBodies.add(request);
    // A wrong route matters more than what was sent to it.
    if (request.routeOptions.config.takesBytes || request.is404) return bytes;
    const { content, spellings } = await readBody(request, bytes, limits, { keepsSpellings: true });
    request.spellings = spellings;
    return content;
  });
  keepBodiesAsTyped(app);
  app.addHook("onRoute", ({ method, url, schema }) => {
    routeHints.add(method, url);
    if (schema && url.startsWith(WORKSPACES)) schema.querystring ??= NO_QUERY;
  });
  app.addHook("onRequest", async (request, reply) => {
    reply.raw.once("close", () => {
      bodies.release(request);
      metrics.countRequest(
        request.routeOptions.url ?? "unknown",
        reply.raw.headersSent ? reply.statusCode : CLIENT_LEFT,
      );
    });
  });
  app.addHook("onRequest", guard(context));
  app.setErrorHandler((error, request, reply) => {
    const lacksBody = request.routeOptions.schema?.body !== undefined && !haveBodies.has(request);
    return sendRefusal(reply, lacksBody ? blameEmptyBody(error) : error, report);
  });
  app.setNotFoundHandler(({ method, url }) => {
    throw new StubwireError("not_found", routeHints.explain(method, url));
  });
  return app;
}
