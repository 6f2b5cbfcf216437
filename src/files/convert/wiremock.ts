// WireMock 3 with its gRPC extension.
import { type Static, Type } from "@sinclair/typebox";
import { invalid } from "../../engine/errors.js";
import { isJsonObject, type Json, mapValues, pointerTo, stringifyJson } from "../../engine/json.js";
import { compilePattern } from "../../engine/matching/pattern.js";
import { methodPath } from "../../engine/method-name.js";
import { Z_99 } from "../../engine/mocks/delay.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import type { ReplySpec } from "../../engine/mocks/reply-spec.js";
import { AnyJson, AnyObject, Closed, validate } from "../../engine/validation.js";
import { START_STATE } from "../../engine/workspaces/state.js";
import { allOf, type Dialect, oneOrMany, Spot, type StubContext, tidy } from "./context.js";
import { convertHandlebars, convertHandlebarsInJson } from "./handlebars.js";
import { Expressions } from "./list-conditions.js";
import { bodyCondition, parseEmbeddedJson, textCondition } from "./wiremock-request.js";

const { Optional } = Type;
const Text = Optional(Type.String());
const Count = Optional(Type.Number());
const Anything = Optional(AnyJson("Has no effect on an answer."));

const Response = Closed({
  status: Count,
  statusMessage: Text,
  headers: Optional(AnyObject("Headers.")),
  body: Text,
  jsonBody: Anything,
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
type Response = Static<typeof Response>;

const Request = Closed({
  method: Optional(Type.Union([Type.Literal("POST"), Type.Literal("ANY")])),
  url: Text,
  urlPath: Text,
  urlPathTemplate: Text,
  urlPattern: Text,
  urlPathPattern: Text,
  headers: Optional(AnyObject("Matchers.")),
  bodyPatterns: Optional(Type.Array(AnyJson("A matcher."))),
});

const Mapping = Closed({
  id: Text,
  uuid: Text,
  name: Text,
  priority: Optional(Type.Integer()),
  persistent: Anything,
  metadata: Anything,
  insertionIndex: Anything,
  scenarioName: Text,
  requiredScenarioState: Text,
  newScenarioState: Text,
  postServeActions: Anything,
  serveEventListeners: Anything,
  request: Request,
  response: Response,
});

const DEFAULT_PRIORITY = 5;

export const wireMock: Dialect = {
  stubsIn: (document) =>
    isJsonObject(document) && document.mappings ? oneOrMany(document.mappings, "/mappings") : oneOrMany(document),

  convert(json, context) {
    const mapping = validate(Mapping, json, "invalid_request");
    const { request, scenarioName, priority = DEFAULT_PRIORITY } = mapping;
    for (const key of ["postServeActions", "serveEventListeners"] as const)
      if (mapping[key]) context.warn("Actions after a call are not carried over", `/${key}`);
    const stateOf = (state: string | undefined): string | undefined => (state === "Started" ? START_STATE : state);
    const reply = replyOf(mapping.response, context);
    return methodsOf(request, context).map((method): MockSpec => {
      const { kind, requestShape } = context.catalog.codec(method);
      if (kind === "bidi_stream")
        context.warn(
          "WireMock answers a bidirectional call once, at its end; this answers each message that matches",
          "/request",
        );
      const expressions = new Expressions();
      const conditions = (request.bodyPatterns ?? []).map((pattern, index) =>
        bodyCondition(pattern, new Spot(requestShape, `/request/bodyPatterns/${index}`), expressions, context),
      );
      const when = tidy({
        method,
        name: mapping.name ?? mapping.id ?? mapping.uuid,
        // There the lowest number wins, and then the stub added last, however many conditions it has.
        priority: (2 * DEFAULT_PRIORITY - priority) * Math.max(1000, context.total) + context.index,
        match_conditions: allOf(conditions),
        match_expr: expressions.toSource(),
        match_metadata: mapValues(request.headers ?? {}, (matcher, name) => headerCondition(name, matcher)),
        scenario:
          scenarioName === undefined
            ? undefined
            : tidy({
                name: scenarioName,
                state: stateOf(mapping.requiredScenarioState),
                next: stateOf(mapping.newScenarioState),
              }),
      });
      return { ...when, ...reply };
    });
  },
};

function headerCondition(name: string, matcher: Json): Json {
  const pointer = pointerTo("/request/headers", name);
  if (/-bin$/i.test(name))
    throw invalid("WireMock matches binary metadata as Java array text; match its base64 instead", pointer);
  return textCondition(matcher, pointer);
}

function methodsOf(request: Static<typeof Request>, { catalog }: StubContext): string[] {
  const path = request.url ?? request.urlPath ?? request.urlPathTemplate;
  if (path !== undefined) return [methodPath(path, "/request")];
  const pattern = compilePattern(request.urlPattern ?? request.urlPathPattern ?? ".*", "/request");
  const methods = [...catalog.methods()].filter((method) => pattern.matches(method));
  if (methods.length === 0)
    throw invalid("It names no one method, and matches none in the schema; give the schema", "/request");
  return methods;
}

const CODE_BY_HTTP_STATUS: Record<number, string> = {
  400: "INTERNAL",
  401: "UNAUTHENTICATED",
  403: "PERMISSION_DENIED",
  404: "UNIMPLEMENTED",
  429: "UNAVAILABLE",
  502: "UNAVAILABLE",
  503: "UNAVAILABLE",
  504: "UNAVAILABLE",
};

/** Of a response's headers, WireMock itself passes on only the status. */
function replyOf(response: Response, context: StubContext): ReplySpec & { template?: true } {
  if (response.proxyBaseUrl) throw invalid("Write a proxy mock in its place", "/response/proxyBaseUrl");
  if (response.fault) throw invalid("Choose one of Stubwire's faults in its place", "/response/fault");
  const isTemplate = response.transformers?.includes("response-template");
  const header = (name: string): string | undefined => {
    const [, value] = Object.entries(response.headers ?? {}).find(([key]) => key.toLowerCase() === name) ?? [];
    const text = value === undefined ? undefined : String([value].flat()[0]);
    return text && isTemplate ? convertHandlebars(text, `/response/headers/${name}`) : text;
  };
  const named = header("grpc-status-name");
  const code = named ?? CODE_BY_HTTP_STATUS[response.status ?? 200];
  const common = tidy({ delay_ms: delayOf(response, context), template: isTemplate || undefined });
  if (code !== undefined && code !== "OK")
    return { ...common, error: tidy({ code, message: named ? header("grpc-status-reason") : response.statusMessage }) };
  const [key, text] = bodyOf(response, context);
  const pointer = `/response/${key}`;
  return {
    ...common,
    response: parseEmbeddedJson(isTemplate ? convertHandlebarsInJson(text, pointer) : text, pointer),
  };
}

function bodyOf(
  { body, jsonBody, base64Body, bodyFileName }: Response,
  context: StubContext,
): [key: string, text: string] {
  if (jsonBody !== undefined) return ["jsonBody", stringifyJson(jsonBody)];
  if (base64Body !== undefined) return ["base64Body", Buffer.from(base64Body, "base64").toString()];
  if (bodyFileName !== undefined) return ["bodyFileName", context.readBodyFile(bodyFileName, "/response/bodyFileName")];
  return ["body", body || "{}"];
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
  if (type !== "lognormal") throw invalid(`The distribution ${type} has no equivalent`, pointer);
  if (maxValue !== undefined || fixed > 0)
    context.warn("The delay keeps its median and 99th percentile, but not its exact shape or a maximum", pointer);
  return {
    p50: fixed + median,
    p99: fixed + Math.min(Math.round(median * Math.exp(Z_99 * sigma)), maxValue ?? Number.POSITIVE_INFINITY),
  };
}
