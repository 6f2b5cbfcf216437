// WireMock 3 with its gRPC extension.

import { Type } from "@sinclair/typebox";
import { invalid, StubwireError } from "../../base/errors.js";
import { isJsonObject, type Json, mapValues, pointerTo } from "../../base/json.js";
import { AnyJson, AnyObject, Closed, validate } from "../../base/validation.js";
import { type MockSpec, START_STATE } from "../../engine/mocks/mock-spec.js";
import type { CallKind } from "../../engine/protocol/call-kind.js";
import { allOf } from "../dialect/conditions.js";
import { type Dialect, oneOrMany, type StubContext, tidy } from "../dialect/context.js";
import { Expressions } from "../dialect/expressions.js";
import { Spot } from "../dialect/spot.js";
import { bodyCondition } from "./body-patterns.js";
import { textCondition } from "./matchers.js";
import { Response, replyOf } from "./response.js";
import { methodsOf } from "./routes.js";

const { Optional } = Type;
const Text = Optional(Type.String());
const Anything = Optional(AnyJson("Has no effect on an answer."));

const Request = Closed({
  method: Text,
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

const STREAM_WARNINGS: Partial<Record<CallKind, string>> = {
  client_stream:
    "WireMock answers the first message that a stub takes; here the best mock for any message answers, and a template reads the last",
  bidi_stream:
    "WireMock answers a bidirectional call once, at its end; here each message needs a mock, and gets a reply",
};

export const wireMock = (globalTemplating: boolean): Dialect => ({
  stubsIn: (document) =>
    isJsonObject(document) && document.mappings ? oneOrMany(document.mappings, "/mappings") : oneOrMany(document),
  converterFor: () => (json, context) => convertStub(json, globalTemplating, context),
});

function convertStub(json: Json, globalTemplating: boolean, context: StubContext): MockSpec[] {
  const methods = isJsonObject(json) && isJsonObject(json.request) ? methodsOf(json.request, context) : [];
  const mapping = validate(Mapping, json, "invalid_request");
  const { request, scenarioName, priority = DEFAULT_PRIORITY } = mapping;
  for (const key of ["postServeActions", "serveEventListeners"] as const)
    if (mapping[key]) context.warn("Actions after a call are not carried over", `/${key}`);
  const stateOf = (state: string | undefined): string | undefined => (state === "Started" ? START_STATE : state);
  return forThoseThatFit(methods, context, (method) => {
    const codec = context.catalog.codec(method);
    const warning = codec.kind && STREAM_WARNINGS[codec.kind];
    if (warning) context.warn(warning, "/request");
    const expressions = new Expressions();
    const conditions = (request.bodyPatterns ?? []).map((pattern, index) =>
      bodyCondition(pattern, Spot.request(codec, `/request/bodyPatterns/${index}`), expressions, context),
    );
    const when = tidy({
      method,
      name: mapping.name ?? mapping.id ?? mapping.uuid,
      // There the lowest number wins, and then the stub added last, however many conditions it has.
      priority: (2 * DEFAULT_PRIORITY - priority) * Math.max(1000, context.total) + context.index,
      match_conditions: allOf(conditions),
      // WireMock asks its stubs about each message, so none takes a stream without any.
      match_stream: codec.kind === "client_stream" && conditions.length === 0 ? { $size: { $gt: 0 } } : undefined,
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
    return { ...when, ...replyOf(mapping.response, codec, globalTemplating, context) };
  });
}

/** A URL pattern may cover methods with other messages than the stub is written for. One that fits is enough. */
function forThoseThatFit(methods: string[], { warn }: StubContext, convert: (method: string) => MockSpec): MockSpec[] {
  const misfits = new Map<string, StubwireError>();
  const mocks = methods.flatMap((method) => {
    try {
      return [convert(method)];
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      misfits.set(method, error);
      return [];
    }
  });
  const [first] = misfits;
  if (!first) return mocks;
  const [method, error] = first;
  if (mocks.length === 0) throw error;
  const others = misfits.size > 1 ? ` and ${misfits.size - 1} more` : "";
  warn(`Its URL also covers ${method}${others}, for which it has no mock: ${error.message}`, error.pointer ?? "");
  return mocks;
}

function headerCondition(name: string, matcher: Json): Json {
  const pointer = pointerTo("/request/headers", name);
  if (/-bin$/i.test(name))
    throw invalid("WireMock matches binary metadata as Java array text; match its base64 instead", pointer);
  return textCondition(matcher, new Spot(undefined, pointer));
}
