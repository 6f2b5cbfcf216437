import { VERSION } from "../base/package-files.js";
import { MockDocument } from "../files/mock-document.js";
import type { App } from "./context.js";
import { ErrorBody } from "./shapes.js";
import { sendPublicFile } from "./static-files.js";

/** `describe` adds the API's routes to a second app that never listens, so a server pays for OpenAPI only if asked. */
export function docsRoutes(app: App, createApp: () => App, describe: (app: App) => void): void {
  let document: Promise<object> | undefined;

  async function buildDocument(): Promise<object> {
    const described = createApp();
    const { default: swagger } = await import("@fastify/swagger");
    await described.register(swagger, {
      openapi: { openapi: "3.1.0", info: { title: "Stubwire control API", version: VERSION } },
      transform: ({ schema, url }) => ({
        url,
        schema: { ...schema, response: { ...(schema.response as object), default: ErrorBody } },
      }),
    });
    describe(described);
    await described.ready();
    return described.swagger();
  }

  app.get("/openapi.json", () => {
    document ??= buildDocument();
    return document;
  });
  app.get("/mock.schema.json", async () => MockDocument);
  app.get("/docs", (request, reply) =>
    request.url.endsWith("/") ? reply.redirect("../docs") : sendPublicFile(reply, "docs/index.html"),
  );
  for (const name of ["start.js", "swagger-ui-bundle.js", "swagger-ui.css"]) {
    app.get(`/docs/${name}`, (_request, reply) => sendPublicFile(reply, `docs/${name}`));
  }
}
