import type { Static } from "@sinclair/typebox";
import { invalid } from "../../base/errors.js";
import type { Json, JsonObject } from "../../base/json.js";
import type { ExpressionInput } from "../cel/expression.js";
import { hasExpression, type TemplateCompiler } from "../cel/template.js";
import { isWildcard } from "../protocol/protocol.js";
import { checkOneThingToSend, compileInjection, type SendSpec } from "../replies/injection.js";
import { compileReplyTemplate, compileStandIn } from "../replies/reply-template.js";
import type { ReplyTarget } from "../replies/steps/step.js";
import type { SendEffect } from "./effect-spec.js";
import { whereTemplate } from "./where.js";

/** What one send effect has to deliver, once its call's changes are saved. It can travel between servers. */
export interface Send {
  readonly method: string;
  readonly where: JsonObject | undefined;
  readonly reply: SendSpec;
}

export interface CompiledSend {
  readonly method: string;
  readonly isNarrowed: boolean;
  /** Throws for what could not be delivered. */
  make(input: ExpressionInput): Send;
}

export function compileSend(
  { send, where, ...reply }: Static<typeof SendEffect>,
  { catalog, limits }: ReplyTarget,
  templates: TemplateCompiler | undefined,
): CompiledSend {
  if (isWildcard(send) || hasExpression(send))
    throw invalid("send names one method, so it cannot be a wildcard or a template", "/send");
  const method = catalog.resolve(send, "/send");
  catalog.checkDeclared(method, "/send");
  checkOneThingToSend(reply);
  const types = catalog.typesOf(method);
  // Without a schema, only each open call knows its kind.
  const target: ReplyTarget = { ...types, kind: types.codec.kind ?? "server_stream", limits };
  const render = templates && hasExpression(reply as Json) && compileReplyTemplate(reply, target, templates);
  if (render) compileStandIn(reply, target);
  else compileInjection(reply, target);
  const renderWhere = where && whereTemplate(where, types.codec.requestShape, templates);
  return {
    method,
    isNarrowed: where !== undefined,
    make(input) {
      const made: SendSpec = render ? render(input) : reply;
      if (render) compileInjection(made, target);
      return { method, where: renderWhere?.(input), reply: made };
    },
  };
}
