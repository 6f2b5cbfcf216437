// What a WireMock stub answers.

import { type Static, Type } from "@sinclair/typebox";
import { invalid } from "../../base/errors.js";
import { pointerTo, stringifyJson } from "../../base/json.js";
import { AnyJson, AnyObject, Closed } from "../../base/validation.js";
import { quote } from "../../base/wording.js";
import type { MethodCodec } from "../../engine/protocol/codec.js";
import type { ErrorSpec } from "../../engine/protocol/protocol.js";
import type { ReplySpec } from "../../engine/replies/step-kinds.js";
import { Z_99 } from "../../engine/replies/steps/wait.js";
import { textOf } from "../dialect/conditions.js";
import { type StubContext, tidy } from "../dialect/context.js";
import { checkFixedResponse } from "../dialect/templates.js";
import { parseEmbeddedJson } from "./embedded-json.js";
import { convertHandlebars, convertHandlebarsInJson } from "./handlebars.js";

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

/** Of a response's headers, WireMock itself passes on only the status. */
export function replyOf(response: Response, codec: MethodCodec, context: StubContext): ReplySpec & { template?: true } {
  if (response.proxyBaseUrl) throw invalid("Write a proxy mock in its place", "/response/proxyBaseUrl");
  if (response.fault) throw invalid("Choose one of Stubwire's faults in its place", "/response/fault");
  const isTemplate = response.transformers?.includes("response-template");
  const header = (name: string): string | undefined => {
    const [key, values] = Object.entries(response.headers ?? {}).find(([each]) => each.toLowerCase() === name) ?? [];
    if (key === undefined) return undefined;
    const pointer = pointerTo("/response/headers", key);
    const text = textOf((Array.isArray(values) ? values[0] : values) ?? null, pointer);
    return isTemplate ? convertHandlebars(text, pointer) : text;
  };
  const common = tidy({ delay_ms: delayOf(response, context), template: isTemplate || undefined });
  const code = header("grpc-status-name");
  if (code !== undefined && code !== "OK")
    return { ...common, error: tidy({ code, message: header("grpc-status-reason") }) };
  const error = code === undefined ? ERROR_BY_HTTP_STATUS[response.status ?? 200] : undefined;
  if (error) return { ...common, error };
  const [key, text] = bodyOf(response, context);
  if (text === "") return { ...common, error: NO_BODY };
  const pointer = `/response/${key}`;
  const message = parseEmbeddedJson(isTemplate ? convertHandlebarsInJson(text, pointer) : text, pointer);
  checkFixedResponse(message, codec, pointer);
  return { ...common, response: message };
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
