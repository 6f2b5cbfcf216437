import { Type } from "@sinclair/typebox";
import type { App, ControlContext } from "./context.js";

const tags = ["server"];
const response = { 200: Type.Object({ status: Type.Literal("ok") }) };

export function healthRoutes(app: App, context: ControlContext): void {
  app.get("/healthz", { schema: { summary: "Whether the process is alive", tags, response } }, async () => ({
    status: "ok",
  }));

  app.get("/readyz", { schema: { summary: "Whether the server should get traffic", tags, response } }, async () => {
    await context.checkReady();
    return { status: "ok" };
  });
}
