// What a WireMock stub answers.

import { type Static, Type } from "@sinclair/typebox";
import { invalid } from "../../base/errors.js";
import { type Json, type JsonObject, pointerTo, stringifyJson } from "../../base/json.js";
import { AnyJson, AnyObject, Closed } from "../../base/validation.js";
import { quote } from "../../base/wording.js";
import { hasExpression } from "../../engine/cel/template.js";
import type { MethodCodec } from "../../engine/protocol/codec.js";
import type { ErrorSpec } from "../../engine/protocol/protocol.js";
import type { ReplySpec } from "../../engine/replies/step-kinds.js";
import { Z_99 } from "../../engine/replies/steps/wait.js";
import { textOf } from "../dialect/conditions.js";
import { type StubContext, tidy } from "../dialect/context.js";
import { parseEmbeddedJson } from "../dialect/embedded-json.js";
import { checkFixedResponse, withBracesAsText } from "../dialect/templates.js";
import { HandlebarsTemplates } from "./templates/templates.js";

const { Optional } = Type;
const Text = Optional(Type.String());
const Count = Optional(Type.Number());

export const Response = Closed({
  status: Count,
  statusMessage: Text,
  headers: Optional(AnyObject("Headers.")),
  body: Text,
  jsonBody: Optional(AnyJson("A message.")),
  base64Body: Text,
  bodyFileName: Text,
  fixedDelayMilliseconds: Count,
  delayDistribution: Optional(
    Closed({
      type: Type.String(),
      lower: Count,
      upper: Count,
      median: Count,
      sigma: Count,
      maxValue: Count,
      milliseconds: Count,
    }),
  ),
  transformers: Optional(Type.Array(Type.Literal("response-template"))),
  transformerParameters: Optional(AnyObject("Values for a template.")),
  fault: Text,
  proxyBaseUrl: Text,
});
export type Response = Static<typeof Response>;

const NOT_AUTHORIZED = "You are not authorized to access this resource";

/** With WireMock's own words, which no `statusMessage` changes. Any other status is a success, even 500. */
const ERROR_BY_HTTP_STATUS: Record<number, ErrorSpec> = {
  400: { code: "INTERNAL", message: "Bad Request" },
  401: { code: "UNAUTHENTICATED", message: NOT_AUTHORIZED },
  403: { code: "PERMISSION_DENIED", message: NOT_AUTHORIZED },
  404: { code: "UNIMPLEMENTED", message: "No matching stub mapping found for gRPC request" },
  429: { code: "UNAVAILABLE", message: "Too many requests" },
  502: { code: "UNAVAILABLE", message: "Bad Gateway" },
  503: { code: "UNAVAILABLE", message: "Service Unavailable" },
  504: { code: "UNAVAILABLE", message: "Gateway Timeout" },
};

/** A success without a body fails in WireMock, and a stub that says only `"status": 500` relies on that. */
const NO_BODY: ErrorSpec = { code: "UNKNOWN", message: "Application error processing RPC" };

type Templates = Pick<HandlebarsTemplates, "text" | "body">;

const NO_TRANSFORMER =
  "The stub has no response-template transformer, so its braces are text. " +
  "If WireMock ran with --global-response-templating, give --global-templating, or global_templating=true to an import";

function withoutTemplates({ warn }: StubContext): Templates {
  return {
    text(source, pointer) {
      if (hasExpression(source)) warn(NO_TRANSFORMER, pointer);
      return source;
    },
    body(source, pointer) {
      if (!hasExpression(source)) return parseEmbeddedJson(source, pointer);
      warn(NO_TRANSFORMER, pointer);
      return parseEmbeddedJson(source, pointer, NO_TRANSFORMER);
    },
  };
}

export function replyOf(
  response: Response,
  codec: MethodCodec,
  globalTemplating: boolean,
  context: StubContext,
): ReplySpec & { template?: boolean } {
  if (response.proxyBaseUrl) throw invalid("Write a proxy mock in its place", "/response/proxyBaseUrl");
  if (response.fault) throw invalid("Choose one of Stubwire's faults in its place", "/response/fault");
  const isTemplate = globalTemplating || response.transformers?.includes("response-template");
  const parameters = (response.transformerParameters ?? {}) as JsonObject;
  if (isTemplate && parameters.disableBodyFileTemplating)
    throw invalid("This has no equivalent", "/response/transformerParameters/disableBodyFileTemplating");
  const templates = isTemplate ? new HandlebarsTemplates(codec, parameters, context) : withoutTemplates(context);
  const reply = {
    ...tidy({ delay_ms: delayOf(response, context) }),
    ...outcomeOf(response, templates, codec, context),
  };
  if (!isTemplate) return withBracesAsText(reply);
  return hasExpression(reply as Json) ? { template: true, ...reply } : reply;
}

/** Of a response's headers, WireMock itself passes on only the status. */
function outcomeOf(response: Response, templates: Templates, codec: MethodCodec, context: StubContext): ReplySpec {
  const header = (name: string): string | undefined => {
    const [key, values] = Object.entries(response.headers ?? {}).find(([each]) => each.toLowerCase() === name) ?? [];
    if (key === undefined) return undefined;
    const pointer = pointerTo("/response/headers", key);
    const text = textOf((Array.isArray(values) ? values[0] : values) ?? null, pointer);
    return templates.text(text, pointer);
  };
  const code = header("grpc-status-name");
  if (code !== undefined && code !== "OK") return { error: tidy({ code, message: header("grpc-status-reason") }) };
  const error = code === undefined ? ERROR_BY_HTTP_STATUS[response.status ?? 200] : undefined;
  if (error) return { error };
  const [key, text] = bodyOf(response, context);
  if (text === "") return { error: NO_BODY };
  const pointer = `/response/${key}`;
  const message = templates.body(text, pointer);
  checkFixedResponse(message, codec, pointer);
  return { response: message };
}

function bodyOf(
  { body, jsonBody, base64Body, bodyFileName }: Response,
  context: StubContext,
): [key: string, text: string] {
  if (body !== undefined) return ["body", body];
  if (jsonBody !== undefined) return ["jsonBody", stringifyJson(jsonBody)];
  if (base64Body !== undefined) return ["base64Body", Buffer.from(base64Body, "base64").toString()];
  if (bodyFileName !== undefined) return ["bodyFileName", context.readBodyFile(bodyFileName, "/response/bodyFileName")];
  return ["body", ""];
}

/** WireMock adds its fixed delay to the drawn one. */
function delayOf(
  { fixedDelayMilliseconds: fixed = 0, delayDistribution }: Response,
  context: StubContext,
): ReplySpec["delay_ms"] {
  const pointer = "/response/delayDistribution";
  const {
    type = "fixed",
    milliseconds = 0,
    lower = 0,
    upper = 0,
    median = 0,
    sigma = 0,
    maxValue,
  } = delayDistribution ?? {};
  if (type === "fixed") return fixed + milliseconds || undefined;
  if (type === "uniform") return { min: fixed + lower, max: fixed + upper };
  if (type !== "lognormal") throw invalid(`The distribution ${quote(type)} has no equivalent`, pointer);
  if (maxValue !== undefined || fixed > 0)
    context.warn("The delay keeps its median and 99th percentile, but not its exact shape or a maximum", pointer);
  return {
    p50: fixed + median,
    p99: fixed + Math.min(Math.round(median * Math.exp(Z_99 * sigma)), maxValue ?? Number.POSITIVE_INFINITY),
  };
}
