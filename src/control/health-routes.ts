import { Type } from "@sinclair/typebox";
import type { App, ControlContext } from "./context.js";
import { metricsText } from "./metrics.js";

const tags = ["server"];
const response = { 200: Type.Object({ status: Type.Literal("ok") }) };
const HEALTHY = { status: "ok" } as const;
const config = { access: "open" } as const;

/** A probe writes to the database, and anyone may send one, so those that overlap share it. */
function shared(check: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | undefined;
  return () => {
    running ??= check().finally(() => {
      running = undefined;
    });
    return running;
  };
}

export function healthRoutes(app: App, context: ControlContext): void {
  const checkReady = shared(context.checkReady);

  app.get(
    "/healthz",
    { config, schema: { summary: "Whether the process is alive", tags, response } },
    async () => HEALTHY,
  );

  app.get(
    "/readyz",
    {
      config,
      schema: { summary: "Whether the server should get traffic: it can write, and is not stopping", tags, response },
    },
    async () => {
      await checkReady();
      return HEALTHY;
    },
  );

  app.get(
    "/metrics",
    {
      config: { access: "admin" },
      schema: { summary: "Prometheus metrics", tags, produces: ["text/plain"], response: { 200: Type.String() } },
    },
    async (_request, reply) => {
      const text = metricsText(await context.readMetrics());
      return reply.type("text/plain; version=0.0.4; charset=utf-8").send(text);
    },
  );
}
