// GripMock 1, by tokopedia. It shares key names with version 3, and differs in what most of them mean.
import { type Static, Type } from "@sinclair/typebox";
import { isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import { AnyJson, AnyObject, Closed } from "../../base/validation.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import { methodPath } from "../../schema/descriptors/method-name.js";
import {
  escapePattern,
  everyMessage,
  exactly,
  fieldConditions,
  inAnyOrder,
  isZeroAt,
  never,
  regex,
  type ToCondition,
  textOf,
  whenSet,
} from "../dialect/conditions.js";
import { type Dialect, oneOrMany, type StubContext, tidy, warnIfUndeclared } from "../dialect/context.js";
import { Expressions } from "../dialect/expressions.js";
import { Spot } from "../dialect/spot.js";
import { withBracesAsText } from "../dialect/templates.js";
import { readAsGo } from "./go-json.js";
import { errorOf, StringMap } from "./output.js";
import { fromRawFields } from "./raw-fields.js";

const { Optional } = Type;
const RULES = ["equals", "equals_unordered", "contains", "matches"] as const;
type RuleName = (typeof RULES)[number];
const Rule = Optional(AnyObject("Fields."));
const ruleKeys = { equals: Rule, equals_unordered: Rule, contains: Rule, matches: Rule };
const Headers = Closed(ruleKeys);

const Stub = Closed({
  service: Type.String(),
  method: Type.String(),
  input: Optional(Closed({ ...ruleKeys, headers: Optional(Headers) })),
  output: Optional(
    Closed({
      data: Optional(AnyJson("A message.")),
      error: Optional(Type.String()),
      code: Optional(Type.Integer()),
      headers: Optional(StringMap),
    }),
  ),
});

/** Version 1 ignores them, but they are a sure sign of the wrong `--from`. */
const VERSION_3_KEYS =
  /^\/(priority|inputs|options|headers|effects|input\/(glob|anyOf|ignoreArrayOrder)|output\/(stream|details|trailers))$/;

export const gripMockV1: Dialect = { stubsIn: oneOrMany, converterFor: () => convertStub };

/** Any one of a stub's rules is enough, so each becomes a mock. */
function convertStub(json: Json, context: StubContext): MockSpec[] {
  const { service, method: name, input = {}, output = {} } = readAsGo(Stub, json, context, VERSION_3_KEYS);
  const method = methodOf(service, name, context);
  const codec = context.catalog.codec(method);
  const error = errorOf(output);
  const response = output.data ?? {};
  if (!error) codec.responseShape.literal(response, "/output/data");
  const reply = withBracesAsText({ ...tidy({ headers: output.headers }), ...(error ? { error } : { response }) });
  const match_metadata = headerCondition(input.headers ?? {}, context);
  const rules = RULES.filter((rule) => input[rule]);
  if (rules.length === 0) context.warn("It has no rule, and so never matched", "/input");
  return rules.map((rule): MockSpec => {
    const spot = Spot.request(codec, `/input/${rule}`);
    const expressions = new Expressions();
    const fields = fromRawFields(input[rule] as JsonObject, spot);
    const condition = conditionsFor(rule, expressions, context)(fields, spot) as JsonObject;
    const conditions =
      codec.kind === "client_stream" ? { match_stream: everyMessage(condition) } : { match_conditions: condition };
    // The first stub that matches wins.
    return {
      method,
      priority: context.total - context.index,
      ...tidy({ ...conditions, match_expr: expressions.toSource(), match_metadata }),
      ...reply,
    };
  });
}

/** It knows a method by its name with a capital first, whatever the schema and the stub begin it with. */
function methodOf(service: string, name: string, context: StubContext): string {
  const { catalog } = context;
  const [first, rest] = [name.charAt(0), name.slice(1)];
  const paths = [first.toUpperCase() + rest, first.toLowerCase() + rest].map((spelling) =>
    catalog.qualify(methodPath(`${service}/${spelling}`, "/method")),
  );
  return paths.find((path) => catalog.declares(path)) ?? warnIfUndeclared(paths[0] as string, context);
}

function conditionsFor(rule: RuleName, expressions: Expressions, context: StubContext): ToCondition {
  const convert: ToCondition = (value, spot) => {
    if (rule === "matches" && typeof value === "string") return whenSet(regex(value, spot), spot);
    const hasParts = typeof value === "object" && value !== null && Object.keys(value).length > 0;
    if (!hasParts && isZeroAt(value, spot)) return never("GripMock does not see a zero value", spot, context);
    if (Array.isArray(value)) {
      if (rule === "equals") return value.map((item, index) => convert(item, spot.element(index)));
      if (rule === "equals_unordered") return inAnyOrder(value, spot, convert, true, context);
      return expressions.addPrefix(value, spot, convert);
    }
    if (!isJsonObject(value)) return exactly(value, spot);
    const conditions = fieldConditions(value, spot, convert);
    return rule.startsWith("equals") ? { ...conditions, $size: Object.keys(value).length } : conditions;
  };
  return convert;
}

function headerCondition(headers: Static<typeof Headers>, context: StubContext): JsonObject {
  const options = RULES.filter((rule) => headers[rule]).map((rule) => {
    const root = new Spot(undefined, `/input/headers/${rule}`);
    if (rule.startsWith("equals")) context.warn("The call may have other metadata too", root.pointer);
    return fieldConditions(headers[rule] as JsonObject, root, (value, spot): Json => {
      const text = textOf(value, spot.pointer);
      if (rule === "matches") return regex(text, spot);
      return rule === "contains" ? regex(escapePattern(text), spot) : text;
    });
  });
  return options.length > 1 ? { $or: options } : (options[0] ?? {});
}
