// Gives each body the text as typed where it wants text. Messages get theirs later, from the types in a catalog.
import type { TSchema } from "@sinclair/typebox";
import type { Spellings } from "../base/spellings.js";
import { restoreText } from "../base/validation.js";
import type { App } from "./context.js";
import { bodyErrorCode } from "./input.js";

declare module "fastify" {
  interface FastifyRequest {
    /** Set if the body has any. */
    spellings: Spellings | undefined;
  }
  interface FastifyContextConfig {
    /** The route gives its body the text as typed itself. */
    settlesText?: boolean;
  }
}

export function keepBodiesAsTyped(app: App): void {
  app.decorateRequest("spellings", undefined);
  app.addHook("preValidation", async ({ spellings, body, routeOptions: { schema, config, url = "" } }) => {
    if (spellings && schema?.body && !config.settlesText)
      restoreText(schema.body as TSchema, body, spellings, bodyErrorCode(url));
  });
}
