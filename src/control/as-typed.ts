// Gives each body the text as typed where it wants text. Mocks get theirs later, from the catalog that they will have.
import type { TSchema } from "@sinclair/typebox";
import type { FastifyRequest, RouteOptions } from "fastify";
import { keepText } from "../engine/mocks/keep-text.js";
import type { Spellings } from "../engine/spellings.js";
import { restoreText } from "../engine/validation.js";
import { forReply, type Warning } from "../engine/warning.js";
import type { App, ControlContext } from "./context.js";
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

const HOLDS_MESSAGES = /\/(verify|explain|send)$/;

export function keepBodiesAsTyped(app: App, { workspaces }: ControlContext): void {
  const warningsFor = new WeakMap<FastifyRequest, Warning[]>();

  async function settleMessages(request: FastifyRequest): Promise<void> {
    if (!request.spellings) return;
    const { catalog } = await workspaces.get((request.params as { workspace_id: string }).workspace_id);
    const warnings: Warning[] = [];
    request.body = keepText(request.body as object, request.spellings, catalog, (message, pointer) =>
      warnings.push({ message, pointer }),
    );
    warningsFor.set(request, warnings);
  }

  async function addWarnings(request: FastifyRequest, _reply: unknown, payload: unknown): Promise<unknown> {
    const warnings = forReply([
      ...(warningsFor.get(request) ?? []),
      ...((payload as { warnings?: Warning[] } | undefined)?.warnings ?? []),
    ]);
    return warnings ? { ...(payload as object), warnings } : payload;
  }

  app.decorateRequest("spellings", undefined);
  app.addHook("preValidation", async ({ spellings, body, routeOptions: { schema, config, url = "" } }) => {
    if (spellings && schema?.body && !config.settlesText)
      restoreText(schema.body as TSchema, body, spellings, bodyErrorCode(url));
  });
  app.addHook("onRoute", (route: RouteOptions) => {
    if (!HOLDS_MESSAGES.test(route.url)) return;
    route.preHandler = [route.preHandler ?? [], settleMessages].flat();
    route.preSerialization = [route.preSerialization ?? [], addWarnings].flat();
  });
}
