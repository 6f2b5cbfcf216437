import Fastify, { type FastifyRequest } from "fastify";
import { StubwireError } from "../engine/errors.js";
import { stringifyJson } from "../engine/json.js";
import type { App, ControlContext } from "./context.js";
import { diagnosisRoutes } from "./diagnosis-routes.js";
import { docsRoutes } from "./docs-routes.js";
import { healthRoutes } from "./health-routes.js";
import { compileValidator, NO_QUERY, parseBody } from "./input.js";
import { liveLogRoute } from "./live-log-route.js";
import { mockRoutes } from "./mock-routes.js";
import { sendRefusal } from "./refusals.js";
import { requestRoutes } from "./request-routes.js";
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
  transferRoutes,
  healthRoutes,
];

/** The HTTP side of the server, not yet listening. */
export function buildControlApp(context: ControlContext): App {
  const addApiRoutes = (app: App): void => {
    for (const addRoutes of API_ROUTES) addRoutes(app, context);
  };
  const app = createApp(context);
  addApiRoutes(app);
  docsRoutes(app, () => createApp(context), addApiRoutes);
  return app;
}

function createApp(context: ControlContext): App {
  const app: App = Fastify({
    // URLs hold workspace ids, which must stay out of the server's log.
    logger: false,
    bodyLimit: context.limits.maxBodyBytes,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 1000 },
    frameworkErrors: (error, _request, reply) => sendRefusal(reply, error, context),
    // Replacing both compilers also saves loading Ajv.
    schemaController: {
      compilersFactory: { buildValidator: () => compileValidator, buildSerializer: () => () => stringifyJson } as never,
    },
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, (request: FastifyRequest, bytes: Buffer) =>
    parseBody(request, bytes, context.limits),
  );
  app.addHook("onRoute", ({ url, schema }) => {
    if (schema && url.startsWith(WORKSPACES)) schema.querystring ??= NO_QUERY;
  });
  app.addHook("onRequest", (_request, reply, done) => {
    reply.header("x-content-type-options", "nosniff");
    done();
  });
  app.setErrorHandler((error, _request, reply) => sendRefusal(reply, error, context));
  app.setNotFoundHandler(({ method }) => {
    throw new StubwireError("not_found", `There is no such route for ${method}; /docs lists them`);
  });
  return app;
}
